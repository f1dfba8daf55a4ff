// Frequency-domain equaliser: z[k] = limit(round(y[k] * (real[k] + j imag[k]) / 2^shift[k])).
// The datasheet is docs/blocks/feq.md.

`default_nettype none

module feq #(
    parameter TONES     = 256,  // tones in a symbol
    parameter IN_BITS   = 20,   // width of each part of a tone
    parameter COEF_BITS = 16,   // width of each part of a gain
    parameter OUT_BITS  = 16,   // width of each part of the output
    parameter ROUNDING  = 2,    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE  = 1,    // 1 saturates on overflow, and 0 wraps
    parameter BANKS     = 1,    // 2 holds a second table, which the top bits of s_axis_tuser and table_addr choose
    parameter COMPACT   = 0     // 1 has one multiplier, and takes a tone in every four clocks
) (
    input wire clk,  // the clock; everything acts on its rising edge
    input wire rst,  // synchronous reset, active high

    input  wire [2*IN_BITS-1:0] s_axis_tdata,   // a tone, {im, re}; tones are counted from the reset
    input  wire [    BANKS-1:0] s_axis_tuser,   // bit 0 is a flag that is passed on
    input  wire                 s_axis_tvalid,  // a tone is offered
    output wire                 s_axis_tready,  // a tone can be taken

    output wire [2*OUT_BITS-1:0] m_axis_tdata,   // the equalised tone, {im, re}
    output wire [           1:0] m_axis_tuser,   // {that flag, this tone overflowed}
    output wire                  m_axis_tlast,   // the symbol's last tone
    output wire                  m_axis_tvalid,  // an equalised tone is offered
    input  wire                  m_axis_tready,  // the sink can take a word

    input wire [$clog2(BANKS*TONES)-1:0] table_addr,  // the tone whose entry is written
    input wire [        2*COEF_BITS+6:0] table_data,  // {shift, imag, real}, each signed; the shift has 7 bits
    input wire                           table_write  // write the entry
);
  localparam TONE_BITS = $clog2(TONES);
  localparam PRODUCT_BITS = IN_BITS + COEF_BITS + 1;
  localparam PARTS = COMPACT == 1 ? 1 : 2;  // that are worked out at once
  localparam DEPTH = 7;  // table, operands, the product's two, the shift's three

  generate
    if (TONES < 2 || TONES > 4096 || TONES != 1 << TONE_BITS || IN_BITS < 2 || COEF_BITS < 2) begin : g_bad_sizes
      error_tones_must_be_a_power_of_two_to_4096_and_widths_at_least_2 stop ();
    end
  endgenerate

  wire advance;  // the whole pipeline moves or stalls together
  wire first_beat, last_beat;
  wire offered = s_axis_tvalid & last_beat;
  assign s_axis_tready = advance & last_beat;

  reg [2*COEF_BITS+6:0] entries[0:BANKS*TONES-1];
  reg [2*COEF_BITS+6:0] entry;
  reg [TONE_BITS-1:0] tone;
  wire [TONE_BITS:0] place = {s_axis_tuser[BANKS-1], tone};
  wire unused = place[TONE_BITS];

  always @(posedge clk) begin
    if (table_write) entries[table_addr] <= table_data;
    if (advance && first_beat) entry <= entries[place[TONE_BITS+BANKS-2:0]];
  end

  reg [20:0] shifts;
  reg [DEPTH-1:0] valid, last, user;

  always @(posedge clk) begin
    if (advance) begin
      if (offered) tone <= tone + 1'b1;
      shifts <= {shifts[13:0], entry[2*COEF_BITS+:7]};
      valid  <= {valid[DEPTH-2:0], offered};
      last   <= {last[DEPTH-2:0], &tone};
      user   <= {user[DEPTH-2:0], s_axis_tuser[0]};
    end
    if (rst) begin
      tone  <= {TONE_BITS{1'b0}};
      valid <= {DEPTH{1'b0}};
    end
  end

  wire [PARTS*PRODUCT_BITS-1:0] product;
  wire [PARTS*OUT_BITS-1:0] shifted;
  wire [PARTS-1:0] overflows;
  wire [2*OUT_BITS-1:0] result;
  wire [1:0] overflow;

  genvar part;
  generate
    if (COMPACT == 1) begin : g_compact
      // The source holds a tone for four beats. Its real part comes out two clocks before its imaginary one.
      reg [1:0] beat;
      reg [OUT_BITS:0] earlier;
      assign {first_beat, last_beat} = {beat == 2'd0, beat == 2'd3};
      assign {overflow, result} = {overflows, earlier[OUT_BITS], shifted, earlier[OUT_BITS-1:0]};

      always @(posedge clk) begin
        if (advance && s_axis_tvalid) beat <= beat + 1'b1;
        if (advance && valid[DEPTH-3]) earlier <= {overflows, shifted};
        if (rst) beat <= 2'd0;
      end

      serial_complex_multiply #(
          .A_BITS(IN_BITS),
          .B_BITS(COEF_BITS)
      ) u_multiply (
          .clk    (clk),
          .advance(advance),
          .beat   (beat),
          .a      (s_axis_tdata),
          .b      (entry[2*COEF_BITS-1:0]),
          .part   (product)
      );
    end else begin : g_streaming
      // The entry is registered again, because a block RAM's output is too late for a multiplier.
      reg [2*IN_BITS-1:0] waiting, operand;
      reg [2*COEF_BITS-1:0] gain;
      assign {first_beat, last_beat, overflow, result} = {2'b11, overflows, shifted};
      always @(posedge clk) if (advance) {waiting, operand, gain} <= {s_axis_tdata, waiting, entry[2*COEF_BITS-1:0]};

      complex_multiply #(
          .A_BITS(IN_BITS),
          .B_BITS(COEF_BITS)
      ) u_multiply (
          .clk    (clk),
          .advance(advance),
          .a      (operand),
          .b      (gain),
          .product(product)
      );
    end

    for (part = 0; part < PARTS; part = part + 1) begin : g_part
      shift_round #(
          .IN_BITS (PRODUCT_BITS),
          .OUT_BITS(OUT_BITS),
          .ROUNDING(ROUNDING),
          .SATURATE(SATURATE)
      ) u_shift (
          .clk     (clk),
          .advance (advance),
          .value   (product[part*PRODUCT_BITS+:PRODUCT_BITS]),
          .shift   ({shifts[20], shifts[20:14]}),
          .result  (shifted[part*OUT_BITS+:OUT_BITS]),
          .overflow(overflows[part])
      );
    end
  endgenerate

  skid_buffer #(
      .BITS(2 * OUT_BITS + 3)
  ) u_output (
      .clk    (clk),
      .rst    (rst),
      .s_data ({last[DEPTH-1], user[DEPTH-1], |overflow, result}),
      .s_valid(valid[DEPTH-1]),
      .s_ready(advance),
      .m_data ({m_axis_tlast, m_axis_tuser, m_axis_tdata}),
      .m_valid(m_axis_tvalid),
      .m_ready(m_axis_tready)
  );
endmodule

`default_nettype wire
