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

  wire [2*TWIDDLE_BITS-1:0] entry;
  reg [1:0] quadrant;
  reg [2*BITS-1:0] waiting, operand;
  reg [2*FACTOR_BITS-1:0] factor;
  reg [3:0] marks;
  wire [FACTOR_BITS-1:0] cos = {1'b0, entry[TWIDDLE_BITS-1:0]};
  wire [FACTOR_BITS-1:0] sin = {1'b0, entry[2*TWIDDLE_BITS-1:TWIDDLE_BITS]};
  wire [2*PRODUCT_BITS-1:0] product;

  always @(posedge clk) begin
    if (advance) begin
      quadrant <= exponent[ORDER+1:ORDER];
      factor   <= quadrant[1] ? {sin, -cos} : quadrant[0] ? {-cos, -sin} : {-sin, cos};
      waiting  <= in_data;
      operand  <= waiting;
      marks    <= {marks[2:0], in_mark};
    end
  end

  twiddle_rom #(
      .SPAN        (SPAN),
      .TWIDDLE_BITS(TWIDDLE_BITS)
  ) u_rom (
      .clk    (clk),
      .advance(advance),
      .index  (exponent[ORDER-1:0]),
      .entry  (entry)
  );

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
