// The exact product of two complex words {im, re}, two clocks later.

`default_nettype none

module complex_multiply #(
    parameter A_BITS = 20,  // width of each part of a
    parameter B_BITS = 16   // width of each part of b
) (
    input  wire                           clk,      // the clock; everything acts on its rising edge
    input  wire                           advance,  // the clock enable
    input  wire [           2*A_BITS-1:0] a,        // one factor, {im, re}
    input  wire [           2*B_BITS-1:0] b,        // the other factor, {im, re}
    output wire [2*(A_BITS+B_BITS+1)-1:0] product   // a * b, {im, re}
);
  wire signed [A_BITS-1:0] a_re = a[A_BITS-1:0], a_im = a[2*A_BITS-1:A_BITS];
  wire signed [B_BITS-1:0] b_re = b[B_BITS-1:0], b_im = b[2*B_BITS-1:B_BITS];
  reg signed [A_BITS+B_BITS-1:0] re_re, im_im, re_im, im_re;
  reg signed [A_BITS+B_BITS:0] re, im;
  assign product = {im, re};

  always @(posedge clk) begin
    if (advance) begin
      re_re <= a_re * b_re;
      im_im <= a_im * b_im;
      re_im <= a_re * b_im;
      im_re <= a_im * b_re;
      re    <= re_re - im_im;
      im    <= re_im + im_re;
    end
  end
endmodule

`default_nettype wire
