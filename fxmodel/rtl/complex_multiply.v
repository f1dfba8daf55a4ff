// The exact product of two complex words {im, re}, two clocks later.

`default_nettype none

module complex_multiply #(
    parameter A_BITS = 20,
    parameter B_BITS = 16
) (
    input  wire                           clk,
    input  wire                           advance,
    input  wire [           2*A_BITS-1:0] a,
    input  wire [           2*B_BITS-1:0] b,
    output wire [2*(A_BITS+B_BITS+1)-1:0] product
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
