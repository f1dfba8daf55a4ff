// A quarter wave of the sine and the cosine, as unsigned fractions.

`default_nettype none

module twiddle_rom #(
    parameter SPAN         = 128,  // entries
    parameter TWIDDLE_BITS = 16    // width of each part of an entry
) (
    input  wire                      clk,      // the clock; everything acts on its rising edge
    input  wire                      advance,  // the clock enable
    input  wire [  $clog2(SPAN)-1:0] index,    // the angle, in SPAN parts of a right angle
    output reg  [2*TWIDDLE_BITS-1:0] entry     // {sine, cosine}, a clock later
);
  localparam ORDER = $clog2(SPAN);
  // The twiddles are worked out in integers, with F fraction bits, since not every synthesiser has reals.
  localparam F = 60;
  localparam [127:0] ONE = 128'd1 << F;
  localparam [127:0] HALF_STEP = ONE >> TWIDDLE_BITS;
  localparam [127:0] HALF_PI = 128'h1921_fb54_442d_1847;

  // Only the entry on the axis may reach 1.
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

  always @(posedge clk) if (advance) entry <= wave[index];
endmodule

`default_nettype wire
