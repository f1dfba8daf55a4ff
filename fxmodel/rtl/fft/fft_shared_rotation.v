// The compact FFT's one rotation. It takes a word on every second clock, and works out its real part and then
// its imaginary one with the same two multipliers. The three words of a group turn by 2, 1 and 3 times its angle.

`default_nettype none

module fft_shared_rotation #(
    parameter SIZE         = 512,  // points of the transform
    parameter BITS         = 20,   // width of each part of a word
    parameter TWIDDLE_BITS = 16,   // width of each part of a factor
    parameter ROUNDING     = 2,    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE     = 1     // 1 saturates on overflow, and 0 wraps
) (
    input  wire                    clk,       // the clock; everything acts on its rising edge
    input  wire                    start,     // a pass begins, at least two clocks before its first word
    input  wire [$clog2(SIZE)-3:0] stride,    // how the angle grows from group to group, in SIZE parts of a circle
    input  wire [      2*BITS-1:0] in_data,   // a word to rotate, {im, re}
    input  wire                    take,      // it is taken on this edge
    output reg  [      2*BITS-1:0] out_data,  // the rotated word, six clocks later
    output reg                     out_mark   // the part that came last, which is the upper one, has overflowed
);
  localparam ORDER = $clog2(SIZE);
  localparam PRODUCT_BITS = BITS + TWIDDLE_BITS;

  reg [ORDER-3:0] angle;
  reg [ORDER-1:0] exponent;  // of the next word
  reg [1:0] word, quadrant;
  wire [ORDER-3:0] next_angle = angle + stride;
  wire [TWIDDLE_BITS-1:0] sin, cos;

  always @(posedge clk) begin
    if (take) begin
      word <= word[1] ? 2'd0 : word + 1'b1;
      if (word[1]) {angle, exponent} <= {next_angle, 1'b0, next_angle, 1'b0};
      else exponent <= {2'b00, angle} + (word[0] ? {1'b0, angle, 1'b0} : {ORDER{1'b0}});
    end
    if (start) {word, angle, exponent} <= {(2 * ORDER) {1'b0}};
    quadrant <= exponent[ORDER-1:ORDER-2];
  end

  twiddle_rom #(
      .SPAN        (SIZE / 4),
      .TWIDDLE_BITS(TWIDDLE_BITS)
  ) u_rom (
      .clk    (clk),
      .advance(1'b1),
      .index  (exponent[ORDER-3:0]),
      .entry  ({sin, cos})
  );

  // The imaginary part is the real part a quadrant on. The cosine is always used as its negative, since -1 fits
  // a twiddle's width and 1 does not. So in the first two quadrants the sum comes out with the wrong sign.
  wire [1:0] form = quadrant + {1'b0, ~take};
  reg signed [BITS-1:0] re, im;
  reg signed [TWIDDLE_BITS-1:0] for_re, for_im;
  // Without keep, Yosys moves one of these into both DSP blocks of an iCE40, and the netlist is wrong.
  (* keep *) reg signed [PRODUCT_BITS-1:0] of_re, of_im;
  reg [PRODUCT_BITS:0] sum, exact;
  reg [2:0] negate;
  wire [BITS-1:0] rounded;
  wire overflow;

  always @(posedge clk) begin
    if (take) {im, re} <= in_data;
    {for_re, for_im} <= form[0] ? {sin, -cos} : {-cos, -sin};
    negate <= {negate[1:0], ~form[1]};
    of_re <= re * for_re;
    of_im <= im * for_im;
    sum <= ({of_re[PRODUCT_BITS-1], of_re} + {of_im[PRODUCT_BITS-1], of_im}) ^ {(PRODUCT_BITS + 1) {negate[1]}};
    exact <= sum + {{PRODUCT_BITS{1'b0}}, negate[2]};
    {out_mark, out_data} <= {overflow, rounded, out_data[BITS+:BITS]};
  end

  round_limit #(
      .IN_BITS (PRODUCT_BITS + 1),
      .SHIFT   (TWIDDLE_BITS - 1),
      .OUT_BITS(BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_round (
      .value   (exact),
      .result  (rounded),
      .overflow(overflow)
  );
endmodule

`default_nettype wire
