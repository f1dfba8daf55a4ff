// result = limit(round(value / 2^SHIFT)), combinational.

`default_nettype none

module round_limit #(
    parameter IN_BITS  = 30,  // width of the value
    parameter SHIFT    = 9,   // low bits to round away
    parameter OUT_BITS = 16,  // width of the result
    parameter ROUNDING = 2,   // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE = 1    // 1 saturates on overflow, and 0 wraps
) (
    input  wire [ IN_BITS-1:0] value,    // signed
    output wire [OUT_BITS-1:0] result,   // signed
    output wire                overflow  // the rounded value did not fit
);
  localparam KEPT_BITS = IN_BITS - SHIFT;
  // One spare bit takes the carry from rounding.
  localparam WIDE_BITS = (KEPT_BITS > OUT_BITS ? KEPT_BITS : OUT_BITS) + 1;

  generate
    if (SHIFT < 0 || SHIFT >= IN_BITS || OUT_BITS < 2) begin : g_bad_width
      error_shift_must_be_below_in_bits_and_out_bits_at_least_2 stop ();
    end
    if (ROUNDING < 0 || ROUNDING > 4 || SATURATE < 0 || SATURATE > 1) begin : g_bad_mode
      error_rounding_must_be_0_to_4_and_saturate_0_or_1 stop ();
    end
  endgenerate

  // Two zeros below the value give `half` and `sticky` a meaning for shifts of 0 and 1.
  wire [IN_BITS+1:0] padded = {value, 2'b00};
  wire negative = value[IN_BITS-1];
  wire odd = padded[SHIFT+2];
  wire half = padded[SHIFT+1];
  wire sticky = |padded[SHIFT:0];

  wire round_up = ROUNDING == 1 ? half
                : ROUNDING == 2 ? half & (sticky | odd)
                : ROUNDING == 3 ? half & (sticky | ~negative)
                : ROUNDING == 4 ? negative & (half | sticky)
                : 1'b0;

  wire [WIDE_BITS-1:0] floored = {{(WIDE_BITS - KEPT_BITS) {negative}}, padded[IN_BITS+1:SHIFT+2]};
  wire [WIDE_BITS-1:0] rounded = floored + {{(WIDE_BITS - 1) {1'b0}}, round_up};
  wire [WIDE_BITS-OUT_BITS:0] sign_bits = rounded[WIDE_BITS-1:OUT_BITS-1];

  assign overflow = |sign_bits & ~&sign_bits;
  assign result   = SATURATE == 1 && overflow ? {negative, {(OUT_BITS - 1) {~negative}}} : rounded[OUT_BITS-1:0];
endmodule

`default_nettype wire
