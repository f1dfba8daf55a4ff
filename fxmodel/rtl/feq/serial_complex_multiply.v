// The exact product of two complex words, with one multiplier in four beats. The real part is ready four clocks
// after beat 1, and the imaginary part four clocks after beat 3.

`default_nettype none

module serial_complex_multiply #(
    parameter A_BITS = 20,  // width of each part of a
    parameter B_BITS = 16   // width of each part of b
) (
    input  wire                   clk,      // the clock; everything acts on its rising edge
    input  wire                   advance,  // the clock enable
    input  wire [            1:0] beat,     // counts from 0 to 3 while the factors hold
    input  wire [   2*A_BITS-1:0] a,        // one factor, {im, re}
    input  wire [   2*B_BITS-1:0] b,        // the other factor, {im, re}, which comes a clock later
    output reg  [A_BITS+B_BITS:0] part      // of a * b
);
  reg [A_BITS-1:0] waiting;
  reg signed [A_BITS-1:0] operand;
  reg signed [B_BITS-1:0] gain;
  reg signed [A_BITS+B_BITS-1:0] product;
  reg [5:0] beats;
  wire subtract = beats[5:4] == 2'd1;

  always @(posedge clk) begin
    if (advance) begin
      beats <= {beats[3:0], beat};
      waiting <= beat[0] ? a[A_BITS+:A_BITS] : a[0+:A_BITS];
      operand <= waiting;
      gain <= ^beats[1:0] ? b[B_BITS+:B_BITS] : b[0+:B_BITS];
      product <= operand * gain;
      part <= beats[4] ? part + ({product[A_BITS+B_BITS-1], product} ^ {(A_BITS + B_BITS + 1) {subtract}}) + {{(A_BITS + B_BITS) {1'b0}}, subtract} : {product[A_BITS+B_BITS-1], product};
    end
  end
endmodule

`default_nettype wire
