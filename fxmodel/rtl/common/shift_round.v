// result = limit(round(value / 2^shift)), three clocks later, for a signed shift that is known at run time.

`default_nettype none

module shift_round #(
    parameter IN_BITS  = 37,  // width of the value
    parameter OUT_BITS = 16,  // width of the result
    parameter ROUNDING = 2,   // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE = 1    // 1 saturates on overflow, and 0 wraps
) (
    input  wire                clk,      // the clock; everything acts on its rising edge
    input  wire                advance,  // the clock enable
    input  wire [ IN_BITS-1:0] value,    // signed
    input  wire [         7:0] shift,    // signed; a negative shift is to the left
    output reg  [OUT_BITS-1:0] result,   // signed
    output reg                 overflow  // the shifted value did not fit
);
  // A left shift by OUT_BITS already leaves only zeros and an overflow, so every shift is to the right
  // of that. One more bit below is the half.
  localparam WIDE_BITS = IN_BITS + OUT_BITS + 1;

  wire [8:0] from_leftmost = {shift[7], shift} + OUT_BITS[8:0];
  reg signed [WIDE_BITS-1:0] wide;
  reg [7:0] amount;
  reg [WIDE_BITS-1:0] shifted;
  reg sticky;
  wire [OUT_BITS-1:0] limited;
  wire overflows;

  always @(posedge clk) begin
    if (advance) begin
      wide     <= {value, {(OUT_BITS + 1) {1'b0}}};
      amount   <= from_leftmost[8] ? 8'd0 : from_leftmost[7:0];
      shifted  <= wide >>> amount;
      sticky   <= |(wide & ~({WIDE_BITS{1'b1}} << amount));
      result   <= limited;
      overflow <= overflows;
    end
  end

  round_limit #(
      .IN_BITS (WIDE_BITS + 1),
      .SHIFT   (2),
      .OUT_BITS(OUT_BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_round_limit (
      .value   ({shifted, sticky}),
      .result  (limited),
      .overflow(overflows)
  );
endmodule

`default_nettype wire
