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
  localparam LEVELS = $clog2(WIDE_BITS + 1);
  localparam ALL_BITS = OUT_BITS + (1 << LEVELS);

  wire [8:0] from_leftmost = {shift[7], shift} + OUT_BITS[8:0];
  reg [IN_BITS-1:0] held;
  reg [LEVELS-1:0] amount;
  wire negative = held[IN_BITS-1];
  wire [LEVELS-1:0] lost_below, lost_above;

  // The longest step comes first. Each keeps only the bits that can still reach the result, and notes
  // whether those that it drops held anything.
  genvar k;
  generate
    for (k = 0; k < LEVELS; k = k + 1) begin : g_step
      localparam STEP = 1 << LEVELS - 1 - k;
      wire moves = amount[LEVELS-1-k];
      wire [OUT_BITS+2*STEP-1:0] whole;
      wire [OUT_BITS+STEP-1:0] kept = moves ? whole[STEP+:OUT_BITS+STEP] : whole[0+:OUT_BITS+STEP];
      assign lost_below[k] = moves & (|whole[0+:STEP]);
      assign lost_above[k] = ~moves & whole[OUT_BITS+STEP+:STEP] != {STEP{negative}};
      if (k == 0) begin : g_first
        assign whole = {{(ALL_BITS - WIDE_BITS) {negative}}, held, {(OUT_BITS + 1) {1'b0}}};
      end else begin : g_later
        assign whole = g_step[k-1].kept;
      end
    end
  endgenerate

  reg [OUT_BITS+3:0] shifted;  // the sign, a bit for all above the result, the result, the half, and a bit for all below
  wire [OUT_BITS-1:0] limited;
  wire overflows;

  always @(posedge clk) begin
    if (advance) begin
      held     <= value;
      amount   <= from_leftmost[8] ? {LEVELS{1'b0}} : from_leftmost[LEVELS-1:0] | {LEVELS{|(from_leftmost >> LEVELS)}};
      shifted  <= {negative, negative ^ (|lost_above), g_step[LEVELS-1].kept, |lost_below};
      result   <= limited;
      overflow <= overflows;
    end
  end

  round_limit #(
      .IN_BITS (OUT_BITS + 4),
      .SHIFT   (2),
      .OUT_BITS(OUT_BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_round_limit (
      .value   (shifted),
      .result  (limited),
      .overflow(overflows)
  );
endmodule

`default_nettype wire
