// The TEQs of a binder: a teq for each line, in step, each hearing every line or only its own.
// The datasheet is docs/blocks/teq.md.

`default_nettype none

module teq_matrix #(
    parameter LINES        = 2,
    parameter OVERSAMPLING = 1,
    parameter DIAGONAL     = 0,
    parameter TAPS         = 32,  // of each output, over all its inputs
    parameter SYMMETRIC    = 0,
    parameter IN_BITS      = 14,
    parameter COEF_BITS    = 12,
    parameter OUT_BITS     = 18,
    parameter ROUNDING     = 2,
    parameter SATURATE     = 1,
    parameter MULTIPLIERS  = 1,   // for each output
    // Line 0 is in the low bits of both.
    parameter [8*LINES-1:0] SHIFTS = 0,
    parameter [LINES*TAPS*COEF_BITS-1:0] COEFFICIENTS = 0
) (
    input wire clk,
    input wire rst,

    input  wire [OVERSAMPLING*LINES*IN_BITS-1:0] s_axis_tdata,   // word phase * LINES + line
    input  wire                                  s_axis_tvalid,
    output wire                                  s_axis_tready,

    output wire [LINES*OUT_BITS-1:0] m_axis_tdata,
    output wire [         LINES-1:0] m_axis_tuser,   // that line's output overflowed
    output wire                      m_axis_tvalid,
    input  wire                      m_axis_tready,

    input  wire [         15:0] coef_addr,    // {line, coefficient}
    input  wire [COEF_BITS-1:0] coef_data,
    input  wire                 coef_write,
    input  wire                 coef_commit,  // for all the lines at once
    output wire                 coef_ready
);

  localparam HEARD = DIAGONAL == 1 ? 1 : LINES;
  localparam INPUTS = OVERSAMPLING * HEARD;

  // The rows get the same handshakes, so they never part.
  wire [LINES-1:0] in_ready, out_valid, may_write;
  assign s_axis_tready = &in_ready;
  assign m_axis_tvalid = &out_valid;
  assign coef_ready    = &may_write;

  genvar line, i;
  generate
    for (line = 0; line < LINES; line = line + 1) begin : g_row
      wire [INPUTS*IN_BITS-1:0] samples;
      for (i = 0; i < INPUTS; i = i + 1) begin : g_input
        localparam WORD = DIAGONAL == 1 ? i * LINES + line : i;
        assign samples[i*IN_BITS+:IN_BITS] = s_axis_tdata[WORD*IN_BITS+:IN_BITS];
      end

      teq #(
          .TAPS        (TAPS),
          .SYMMETRIC   (SYMMETRIC),
          .IN_BITS     (IN_BITS),
          .COEF_BITS   (COEF_BITS),
          .OUT_BITS    (OUT_BITS),
          .SHIFT       ({24'd0, SHIFTS[8*line+:8]}),
          .ROUNDING    (ROUNDING),
          .SATURATE    (SATURATE),
          .INPUTS      (INPUTS),
          .LINES       (HEARD),
          .MULTIPLIERS (MULTIPLIERS),
          .COEFFICIENTS(COEFFICIENTS[line*TAPS*COEF_BITS+:TAPS*COEF_BITS])
      ) u_teq (
          .clk          (clk),
          .rst          (rst),
          .s_axis_tdata (samples),
          .s_axis_tvalid(s_axis_tvalid),
          .s_axis_tready(in_ready[line]),
          .m_axis_tdata (m_axis_tdata[line*OUT_BITS+:OUT_BITS]),
          .m_axis_tuser (m_axis_tuser[line]),
          .m_axis_tvalid(out_valid[line]),
          .m_axis_tready(m_axis_tready),
          .coef_addr    (coef_addr[7:0]),
          .coef_data    (coef_data),
          .coef_write   (coef_write && coef_addr[15:8] == line),
          .coef_commit  (coef_commit),
          .coef_ready   (may_write[line])
      );
    end
  endgenerate

endmodule

`default_nettype wire
