// Rounds the TEQ's exact sums by a shift that can change at a symbol's edge, and passes on the FFT's windows.
// Each sample's tag waits here while the sample is inside the TEQ.

`default_nettype none

module scaler #(
    parameter HELD_BITS = 4,   // width of a count of the samples inside the TEQ; one of 256 taps holds 14
    parameter SUM_BITS  = 30,  // width of the TEQ's sum
    parameter OUT_BITS  = 18,  // width of a rounded sample
    parameter ROUNDING  = 2,   // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE  = 1    // 1 saturates on overflow, and 0 wraps
) (
    input  wire                clk,            // the clock; everything acts on its rising edge
    input  wire                rst,            // synchronous reset, active high
    input  wire                running,        // until this is high, the shift follows next_shift
    input  wire [         5:0] next_shift,     // the shift after a commit
    input  wire                entered,        // a sample enters the TEQ on this edge
    input  wire [         1:0] entered_tag,    // what `framer` says of it
    input  wire [SUM_BITS-1:0] sum,            // from the TEQ
    input  wire                sum_valid,      // it is offered
    output wire                sum_ready,      // it can be taken
    output wire [OUT_BITS-1:0] rounded,        // every output of the TEQ, for its level
    output wire                overflow,       // it overflowed
    output wire                rounded_valid,  // both are new on this edge
    output wire [OUT_BITS-1:0] sample,         // a sample of an FFT's window
    output wire [         1:0] tag,            // its tag
    output wire                valid,          // it is offered
    input  wire                ready           // the FFT can take it
);
  reg [1:0] waiting[0:(1<<HELD_BITS)-1];
  reg [HELD_BITS-1:0] newest, oldest;
  reg [5:0] shift, tags;
  reg [2:0] moving;
  wire leaves = sum_valid & sum_ready;
  assign rounded_valid = moving[2] & sum_ready;

  always @(posedge clk) begin
    if (entered) waiting[newest] <= entered_tag;
    if (entered) newest <= newest + 1'b1;
    if (leaves) oldest <= oldest + 1'b1;
    if (!running || leaves && waiting[oldest] == 2'd3) shift <= next_shift;
    if (sum_ready) {moving, tags} <= {moving[1:0], sum_valid, tags[3:0], waiting[oldest]};
    if (rst) {newest, oldest, moving} <= {(2 * HELD_BITS + 3) {1'b0}};
  end

  shift_round #(
      .IN_BITS (SUM_BITS),
      .OUT_BITS(OUT_BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_shift (
      .clk     (clk),
      .advance (sum_ready),
      .value   (sum),
      .shift   ({2'b00, shift}),
      .result  (rounded),
      .overflow(overflow)
  );

  skid_buffer #(
      .BITS(OUT_BITS + 2)
  ) u_output (
      .clk    (clk),
      .rst    (rst),
      .s_data ({tags[5:4], rounded}),
      .s_valid(moving[2] & tags[5:4] != 2'd0),
      .s_ready(sum_ready),
      .m_data ({tag, sample}),
      .m_valid(valid),
      .m_ready(ready)
  );
endmodule

`default_nettype wire
