// Symbol timing and removal of the cyclic prefix. The datasheet is docs/blocks/prefix.md.

`default_nettype none

module prefix #(
    parameter SIZE   = 512,  // samples in a symbol, without its prefix
    parameter PREFIX = 32,   // samples in the cyclic prefix
    parameter BITS   = 18    // width of a sample
) (
    input wire        clk,   // the clock; everything acts on its rising edge
    input wire        rst,   // synchronous reset, active high
    input wire [23:0] delay, // samples before the first symbol; hold it until they have passed

    input  wire [BITS-1:0] s_axis_tdata,   // a sample from the TEQ
    input  wire            s_axis_tvalid,  // a sample is offered
    output wire            s_axis_tready,  // a sample can be taken

    output wire [BITS-1:0] m_axis_tdata,   // a sample of the symbol
    output wire            m_axis_tlast,   // the symbol's last sample
    output wire            m_axis_tvalid,  // a sample is offered
    input  wire            m_axis_tready   // the sink can take a word
);
  localparam POSITION_BITS = $clog2(SIZE + PREFIX);

  generate
    if (SIZE < 2 || PREFIX < 0 || PREFIX > SIZE || BITS < 2) begin : g_bad_sizes
      error_prefix_must_be_0_to_size_and_size_and_bits_at_least_2 stop ();
    end
  endgenerate

  wire started, last;
  wire [POSITION_BITS-1:0] position;
  wire in_window = {1'b0, position} + 1'b1 > PREFIX[POSITION_BITS:0];

  symbol_timer #(
      .PERIOD(SIZE + PREFIX)
  ) u_timer (
      .clk     (clk),
      .rst     (rst),
      .delay   (delay),
      .taken   (s_axis_tvalid & s_axis_tready),
      .started (started),
      .position(position),
      .last    (last)
  );

  skid_buffer #(
      .BITS(BITS + 1)
  ) u_output (
      .clk    (clk),
      .rst    (rst),
      .s_data ({last, s_axis_tdata}),
      .s_valid(s_axis_tvalid & started & in_window),
      .s_ready(s_axis_tready),
      .m_data ({m_axis_tlast, m_axis_tdata}),
      .m_valid(m_axis_tvalid),
      .m_ready(m_axis_tready)
  );
endmodule

`default_nettype wire
