// A rounded result of MERRY as each thing that it can become: a new word of v, the norm's shortfall, or a coefficient.

`default_nettype none

module merry_limits #(
    parameter RESULT_BITS = 25,  // width of the result
    parameter BITS        = 20,  // width of a word of v
    parameter COEF_BITS   = 12   // width of a coefficient
) (
    input  wire [RESULT_BITS-1:0] result,      // signed
    input  wire [       BITS-1:0] v,           // signed
    input  wire                   subtract,    // the result is taken from v, and not added
    output wire [       BITS-1:0] moved,       // v after that, saturated
    output wire [       BITS-1:0] limited,     // the result, saturated
    output wire [  COEF_BITS-1:0] coefficient  // the same, at a coefficient's width
);
  wire [RESULT_BITS:0] long_v = {{(RESULT_BITS + 1 - BITS) {v[BITS-1]}}, v};
  wire [RESULT_BITS:0] change = {result[RESULT_BITS-1], result} ^ {(RESULT_BITS + 1) {subtract}};
  wire [2:0] unused_overflows;

  round_limit #(
      .IN_BITS (RESULT_BITS + 1),
      .SHIFT   (0),
      .OUT_BITS(BITS)
  ) u_moved (
      .value   (long_v + change + {{RESULT_BITS{1'b0}}, subtract}),
      .result  (moved),
      .overflow(unused_overflows[1])
  );

  round_limit #(
      .IN_BITS (RESULT_BITS),
      .SHIFT   (0),
      .OUT_BITS(BITS)
  ) u_shortfall (
      .value   (result),
      .result  (limited),
      .overflow(unused_overflows[2])
  );

  round_limit #(
      .IN_BITS (RESULT_BITS),
      .SHIFT   (0),
      .OUT_BITS(COEF_BITS)
  ) u_coefficient (
      .value   (result),
      .result  (coefficient),
      .overflow(unused_overflows[0])
  );
endmodule

`default_nettype wire
