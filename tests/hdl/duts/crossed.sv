// A TEQ with a skid register. Each value of `bug` but 0 makes it wrong only where two stresses meet.
// It is a port and not a parameter, so that one build serves them all.
module crossed #(
    parameter LOADABLE = 0
) (
    input  logic               clk,
    input  logic               rst,
    input  logic        [ 5:0] bug,
    input  logic signed [13:0] x,
    input  logic               x_valid,
    output logic               x_ready,
    output logic signed [13:0] y,
    output logic               y_valid,
    input  logic               y_ready,
    input  logic        [ 2:0] w_addr,
    input  logic signed [ 9:0] w_data,
    input  logic               w_en
);
  `include "direct_taps.vh"
  localparam signed [13:0] TOP = 8191, BOTTOM = -8192;

  logic signed [13:0] line[0:3], newest, word, spare, last_x;
  logic signed [9:0] w[0:4];
  logic signed [27:0] sum, rounded, wrong;
  logic spare_valid, was_reset, was_saturated, was_stalled, carry = 0, poisoned = 0;
  logic [12:0] idle, stalled;
  logic [1:0] unset;  // never written

  wire take = x_valid && x_ready, skids = y_valid && !y_ready, tie = sum[8:0] == 256;
  wire over = rounded > TOP, under = rounded < BOTTOM;
  assign x_ready = !spare_valid;

  always @* begin
    newest = x;
    if (bug == 1 && idle != 0 && x == BOTTOM) newest = x + 1;  // full scale after a gap
    if (bug == 2 && was_reset && x[13] != x[12]) newest = x >>> 1;  // a loud sample straight after a reset
    if (bug == 3 && was_stalled && x == TOP) newest = x - 1;  // full scale that had to wait
    sum = newest * (LOADABLE ? w[0] : $signed(W[9:0]));
    for (int j = 1; j < 5; j++) sum += line[j-1] * (LOADABLE ? w[j] : $signed(W[10*j+:10]));
    rounded = (sum + 28'sd255 + $signed({1'b0, sum[9]})) >>> 9;
    wrong = (sum + 28'sd256) >>> 9;
    word = rounded > TOP ? TOP : rounded < BOTTOM ? BOTTOM : rounded[13:0];
    if (bug == 4 && skids && under) word = BOTTOM + 1;  // saturation in the skid register
    if (bug == 5 && skids && rounded == TOP + 1) word = BOTTOM;  // the first step over the top, stalled
    if (bug == 6 && idle != 0 && rounded == BOTTOM - 1) word = TOP;  // the first under the bottom, after a gap
    if (bug == 7 && skids && !over && !under) word = wrong[13:0];  // a tie in the skid register
    if (bug == 8 && idle > 1 && tie && sum < 0 && !under) word = wrong[13:0];  // a negative tie after a gap
    if (bug == 9 && was_stalled && was_saturated && !over && !under) word = word ^ 1;  // leaving saturation
    if (bug == 10 && skids && tie && rounded == TOP + 1) word = rounded[13:0];  // a tie that tips it over
    if (bug == 11 && idle >= 32 && (over || under)) word = rounded[13:0];  // saturation after a long gap
    if (bug == 12 && skids && idle != 0 && over) word = TOP - 1;  // a gap, a stall and saturation
    if (bug == 13 && skids && unset[0]) word = word ^ 1;  // power-up and a stall
    if (bug == 14 && unset == 2'b10 && tie) word = word ^ 1;  // power-up and a tie
    if (carry || poisoned) word = word ^ 1;
  end

  always @(posedge clk) begin
    {was_reset, was_stalled, last_x, unset} <= {rst, x_valid && !x_ready, x, unset};
    idle <= x_valid ? 0 : idle + !(&idle);
    stalled <= skids ? stalled + !(&stalled) : 0;
    if (take) begin
      {line[3], line[2], line[1], line[0]} <= {line[2], line[1], line[0], x};
      {was_saturated, carry, poisoned} <= {over || under, 2'b00};
    end
    if (!skids) begin
      y_valid <= spare_valid || take;
      y <= spare_valid ? spare : word;
      spare_valid <= 0;
    end else if (take) begin
      {spare_valid, spare} <= {1'b1, word};
    end
    if (w_en) w[w_addr] <= w_data;

    if (bug == 15 && !rst && !x_valid && x == BOTTOM) line[0] <= x;  // an extreme on an idle line
    if (bug == 16 && !rst && !x_valid && skids && x == TOP) y <= TOP;  // the same, during a stall
    if (bug == 17 && stalled == 255 && spare_valid) spare_valid <= 0;  // a long stall, when full
    if (bug == 18 && idle == 1000 && line[3] < 0) line[3] <= 0;  // a long gap behind a negative sample
    if (bug == 19 && !w_en && w_data == -512 && w_addr == 0 && take) w[0] <= w_data;  // an idle coefficient bus

    if (rst) begin
      for (int j = 0; j < 4; j++) line[j] <= 0;
      {y_valid, spare_valid, was_saturated, idle, stalled} <= 0;
      if (bug == 20 && x_valid && x == BOTTOM) line[0] <= x;  // full scale during a reset
      if (bug == 21 && x_valid && spare_valid) y_valid <= 1;  // input during a reset, when full
      if (bug == 22 && spare_valid && y_ready) y_valid <= 1;  // a stall that ends as the reset comes
      if (bug == 23 && y_valid && y == TOP) carry <= 1;  // a reset during saturation
      if (bug == 24 && idle > 1 && line[2] != 0) line[2] <= line[2];  // a reset during a gap
      if (bug == 25 && skids && !spare_valid && !x_valid) y_valid <= 1;  // a reset of one stalled word
      if (bug == 26 && w_en && x_valid) poisoned <= 1;  // a write and a sample during a reset
    end

    // These are wrong in no output.
    if (bug == 40 && stalled == 9) $error("a stall of %0d clocks", stalled);
    if (bug == 41 && take && x == TOP) begin
      $display("too loud");
      $finish;
    end
    if (bug == 42 && take && x == TOP) $stop;
    if (bug == 43 && take && x == TOP) $warning("loud");
    if (bug == 44 && spare_valid && !y_valid) $error("a word is lost");  // true only before the first reset
  end
endmodule
