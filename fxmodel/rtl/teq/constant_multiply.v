// value * CONSTANT as shifts and adds, one for each non-zero canonic signed digit.

`default_nettype none

module constant_multiply #(
    parameter IN_BITS   = 15,  // width of the value
    parameter COEF_BITS = 12,  // width of the constant
    parameter OUT_BITS  = 30,  // width of the product

    parameter [COEF_BITS-1:0] CONSTANT = 1  // signed
) (
    input  wire [ IN_BITS-1:0] value,   // signed
    output reg  [OUT_BITS-1:0] product  // signed
);
  // The digits are where c / 2 and 3 c / 2 differ.
  localparam [COEF_BITS-1:0] HALF = {CONSTANT[COEF_BITS-1], CONSTANT[COEF_BITS-1:1]};
  localparam [COEF_BITS-1:0] THREE_HALVES = CONSTANT + HALF;
  localparam [COEF_BITS-1:0] PLUS = THREE_HALVES & ~HALF, MINUS = HALF & ~THREE_HALVES;

  wire [OUT_BITS-1:0] wide = {{(OUT_BITS - IN_BITS) {value[IN_BITS-1]}}, value};

  integer i;
  always @* begin
    product = {OUT_BITS{1'b0}};
    for (i = 0; i < COEF_BITS; i = i + 1) begin
      if (PLUS[i]) product = product + (wide << i);
      if (MINUS[i]) product = product - (wide << i);
    end
  end
endmodule

`default_nettype wire
