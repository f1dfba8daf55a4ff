// A sum of products that is built, and then shifted, a bit on each clock.

`default_nettype none

module serial_accumulator #(
    parameter A_BITS   = 24,  // width of one factor
    parameter B_BITS   = 20,  // width of the other
    parameter SUM_BITS = 48,  // width of the sum
    parameter OUT_BITS = 25,  // width of the result
    parameter ROUNDING = 2    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
) (
    input  wire                clk,        // the clock; everything acts on its rising edge
    input  wire                load,       // take the factors and the shift
    input  wire [  A_BITS-1:0] a,          // signed
    input  wire [  B_BITS-1:0] b,          // signed
    input  wire [         7:0] shift,      // signed; a negative shift is to the left
    input  wire                restart,    // set the sum to `start`
    input  wire [SUM_BITS-1:0] start,      // signed
    input  wire                multiply,   // add a times the next bit of b, from the lowest; high for B_BITS clocks after a load
    input  wire                sign_next,  // high on the last but one of those clocks
    input  wire                negate,     // read with the factors: take the product away instead
    input  wire                shifting,   // move the sum by a bit; SUM_BITS + 1 clocks finish any shift
    output reg  [SUM_BITS-1:0] sum,        // signed
    output reg  [OUT_BITS-1:0] result      // the sum rounded and saturated, two clocks later
);
  reg [SUM_BITS-1:0] addend;
  reg [B_BITS-1:0] bits;
  reg [7:0] left;
  reg half, sticky, inverted;
  wire rightward = shifting && !left[7] && left != 8'd0;
  // A sum that has reached the top saturates the result, however much further it should go.
  wire leftward = shifting && left[7] && sum[SUM_BITS-1] == sum[SUM_BITS-2];
  wire [SUM_BITS:0] next_addend = load ? {{(SUM_BITS - A_BITS) {a[A_BITS-1]}}, a, 1'b0} : {addend[SUM_BITS-2:0], inverted, inverted};
  wire negative = sum[SUM_BITS-1];
  reg [OUT_BITS+3:0] narrowed;  // as in shift_round
  wire [OUT_BITS-1:0] rounded;
  wire unused_overflow;

  always @(posedge clk) begin
    // What is to be taken away is held with its bits inverted, and gets its 1 as a carry.
    {addend, inverted} <= next_addend ^ {(SUM_BITS + 1) {load ? negate : sign_next}};
    bits <= load ? b : bits >> 1;
    if (load) left <= shift;
    else if (rightward || leftward) left <= left + {{7{rightward}}, 1'b1};

    if (restart) {sum, half, sticky} <= {start, 2'b00};
    else if (rightward) {sum, half, sticky} <= {sum[SUM_BITS-1], sum, half | sticky};
    else if (leftward) sum <= sum << 1;
    else if (multiply && bits[0]) sum <= sum + addend + {{(SUM_BITS - 1) {1'b0}}, inverted};
    narrowed <= {negative, negative ^ sum[SUM_BITS-1:OUT_BITS] != {(SUM_BITS - OUT_BITS) {negative}}, sum[OUT_BITS-1:0], half, sticky};
    result   <= rounded;
  end

  round_limit #(
      .IN_BITS (OUT_BITS + 4),
      .SHIFT   (2),
      .OUT_BITS(OUT_BITS),
      .ROUNDING(ROUNDING)
  ) u_round (
      .value   (narrowed),
      .result  (rounded),
      .overflow(unused_overflow)
  );
endmodule

`default_nettype wire
