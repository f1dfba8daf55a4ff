// Multiplies position q * SPAN + i of each block of 4 * SPAN by exp(-2 pi j (0, 2, 1, 3)[q] i / (4 SPAN)).

`default_nettype none

module fft_rotation #(
    parameter SPAN         = 128,  // a quarter of a block, and the depth of the ROM
    parameter BITS         = 20,   // width of each part of a word
    parameter TWIDDLE_BITS = 16,   // width of each part of a factor
    parameter ROUNDING     = 2,    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE     = 1     // 1 saturates on overflow, and 0 wraps
) (
    input  wire              clk,       // the clock; everything acts on its rising edge
    input  wire              rst,       // synchronous reset, active high
    input  wire              advance,   // the clock enable
    input  wire [2*BITS-1:0] in_data,   // a word to rotate, {im, re}
    input  wire              in_mark,   // it has overflowed
    input  wire              in_valid,  // it is valid
    output wire [2*BITS-1:0] out_data,  // the rotated word, five clocks later
    output wire              out_mark,  // it has overflowed, here or earlier
    output wire              out_valid  // it is valid
);
  localparam ORDER = $clog2(SPAN);
  // One bit more than the twiddles, which holds 1 exactly with no bypass.
  localparam FACTOR_BITS = TWIDDLE_BITS + 1;
  localparam PRODUCT_BITS = BITS + FACTOR_BITS + 1;
  // The twiddles are worked out in integers, with F fraction bits, since not every synthesiser has reals.
  localparam F = 60;
  localparam [127:0] ONE = 128'd1 << F;
  localparam [127:0] HALF_STEP = ONE >> TWIDDLE_BITS;
  localparam [127:0] HALF_PI = 128'h1921_fb54_442d_1847;

  // A quarter wave, as {sine, cosine}. Only the entry on the axis may reach 1.
  reg [2*TWIDDLE_BITS-1:0] wave[0:SPAN-1];
  initial wave[0] = {{TWIDDLE_BITS{1'b0}}, 1'b1, {(TWIDDLE_BITS - 1) {1'b0}}};

  genvar r;
  generate
    for (r = 1; r < SPAN; r = r + 1) begin : g_wave
      // Both series, from their last terms inward. Yosys takes ten times as long over a loop in a function.
      localparam [127:0] X = HALF_PI * r >> ORDER, XX = X * X >> F;
      localparam [127:0] C14 = ONE - (XX * (ONE - (XX * (ONE - XX / (20 * 19)) >> F) / (18 * 17)) >> F) / (16 * 15);
      localparam [127:0] C10 = ONE - (XX * (ONE - (XX * C14 >> F) / (14 * 13)) >> F) / (12 * 11);
      localparam [127:0] C6 = ONE - (XX * (ONE - (XX * C10 >> F) / (10 * 9)) >> F) / (8 * 7);
      localparam [127:0] C2 = ONE - (XX * (ONE - (XX * C6 >> F) / (6 * 5)) >> F) / (4 * 3);
      localparam [127:0] S15 = ONE - (XX * (ONE - (XX * (ONE - XX / (21 * 20)) >> F) / (19 * 18)) >> F) / (17 * 16);
      localparam [127:0] S11 = ONE - (XX * (ONE - (XX * S15 >> F) / (15 * 14)) >> F) / (13 * 12);
      localparam [127:0] S7 = ONE - (XX * (ONE - (XX * S11 >> F) / (11 * 10)) >> F) / (9 * 8);
      localparam [127:0] S3 = ONE - (XX * (ONE - (XX * S7 >> F) / (7 * 6)) >> F) / (5 * 4);
      localparam [127:0] COS = ONE - (XX * C2 >> F) / 2 + HALF_STEP;
      localparam [127:0] SIN = (X * (ONE - (XX * S3 >> F) / (3 * 2)) >> F) + HALF_STEP;
      localparam [127:0] COS_CODE = COS < ONE ? COS : ONE - 1, SIN_CODE = SIN < ONE ? SIN : ONE - 1;
      initial wave[r] = {SIN_CODE[F-:TWIDDLE_BITS], COS_CODE[F-:TWIDDLE_BITS]};
    end
  endgenerate

  reg [ORDER+1:0] position, exponent;
  reg [4:0] valid;
  assign out_valid = valid[4];

  always @(posedge clk) begin
    if (advance) valid <= {valid[3:0], in_valid};
    if (advance && in_valid) begin
      position <= position + 1'b1;
      exponent <= &position[ORDER-1:0] ? {(ORDER + 2) {1'b0}} : exponent + {{ORDER{1'b0}}, position[ORDER], position[ORDER+1]};
    end
    if (rst) begin
      position <= {(ORDER + 2) {1'b0}};
      exponent <= {(ORDER + 2) {1'b0}};
      valid    <= 5'b00000;
    end
  end

  reg [2*TWIDDLE_BITS-1:0] entry;
  reg [1:0] quadrant;
  reg [2*BITS-1:0] waiting, operand;
  reg [2*FACTOR_BITS-1:0] factor;
  reg [3:0] marks;
  wire [FACTOR_BITS-1:0] cos = {1'b0, entry[TWIDDLE_BITS-1:0]};
  wire [FACTOR_BITS-1:0] sin = {1'b0, entry[2*TWIDDLE_BITS-1:TWIDDLE_BITS]};
  wire [2*PRODUCT_BITS-1:0] product;

  always @(posedge clk) begin
    if (advance) begin
      entry    <= wave[exponent[ORDER-1:0]];
      quadrant <= exponent[ORDER+1:ORDER];
      factor   <= quadrant[1] ? {sin, -cos} : quadrant[0] ? {-cos, -sin} : {-sin, cos};
      waiting  <= in_data;
      operand  <= waiting;
      marks    <= {marks[2:0], in_mark};
    end
  end

  complex_multiply #(
      .A_BITS(BITS),
      .B_BITS(FACTOR_BITS)
  ) u_multiply (
      .clk    (clk),
      .advance(advance),
      .a      (operand),
      .b      (factor),
      .product(product)
  );

  complex_round #(
      .IN_BITS (PRODUCT_BITS),
      .SHIFT   (TWIDDLE_BITS - 1),
      .OUT_BITS(BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_round (
      .clk    (clk),
      .advance(advance),
      .value  (product),
      .marked (marks[3]),
      .result (out_data),
      .mark   (out_mark)
  );
endmodule

`default_nettype wire
