// The rounding unit against its definition, which is by inequalities and so shares no logic with it.
module round_limit_rules #(
    parameter IN_BITS = 12, SHIFT = 4, OUT_BITS = 6, ROUNDING = 2, SATURATE = 1
) (
    input wire signed [IN_BITS-1:0] value,
    input wire signed [IN_BITS:0] rounded
);
  localparam signed [127:0] STEP = 128'sd1 <<< SHIFT, TOP = 128'sd1 <<< (OUT_BITS - 1);
  wire signed [OUT_BITS-1:0] result;
  wire overflow;
  round_limit #(IN_BITS, SHIFT, OUT_BITS, ROUNDING, SATURATE) dut (value, result, overflow);

  wire signed [127:0] r = rounded;
  wire signed [127:0] twice_error = ((r <<< SHIFT) - value) <<< 1;
  wire nearest = twice_error > -STEP && twice_error < STEP;
  wire tie_up = twice_error == STEP, tie_down = twice_error == -STEP;
  wire below = twice_error <= 0 && twice_error > -2 * STEP, above = twice_error >= 0 && twice_error < 2 * STEP;
  wire is_rounding = ROUNDING == 0 ? below
                   : ROUNDING == 1 ? nearest || tie_up
                   : ROUNDING == 2 ? nearest || (tie_up || tie_down) && !r[0]
                   : ROUNDING == 3 ? nearest || (value < 0 ? tie_down : tie_up)
                   : value < 0 ? above : below;
  wire fits = r >= -TOP && r < TOP;

  always @* begin
    if (is_rounding) begin
      assert (overflow == !fits);
      if (fits || SATURATE == 0) assert (result == $signed(r[OUT_BITS-1:0]));
      else assert (result == (r < 0 ? -TOP : TOP - 1));
    end
  end
endmodule
