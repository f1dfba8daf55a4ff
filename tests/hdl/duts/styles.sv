// Right TEQs in several styles. All have the taps of direct_taps.vh and the same arithmetic.
module styles #(
    parameter STYLE = 0
) (
    input  logic               clk,
    input  logic               rst,
    input  logic signed [13:0] x,
    input  logic               x_valid,
    output logic               x_ready,
    output logic signed [13:0] y,
    output logic               y_valid,
    input  logic               y_ready
);
  `include "direct_taps.vh"

  function automatic signed [13:0] limited(input signed [27:0] sum);
    logic signed [27:0] rounded;
    rounded = (sum + 28'sd255 + $signed({1'b0, sum[9]})) >>> 9;
    limited = rounded > 8191 ? 14'sd8191 : rounded < -8192 ? 14'sh2000 : rounded[13:0];
  endfunction

  function automatic signed [27:0] times(input signed [13:0] sample, input integer j);
    times = sample * $signed(W[10*j+:10]);
  endfunction

  logic signed [27:0] partial[0:4];  // the transposed form: partial[0] is the sum for the last sample
  wire take = x_valid && x_ready;
  wire signed [27:0] sum = partial[1] + times(x, 0);

  always @(posedge clk or posedge rst) begin
    if (rst) for (int j = 0; j < 5; j++) partial[j] <= 0;
    else if (take) for (int j = 0; j < 5; j++) partial[j] <= times(x, j) + (j < 4 ? partial[(j+1)%5] : 28'sd0);
  end

  if (STYLE == 0) begin : g_no_register
    assign {x_ready, y_valid, y} = {y_ready, x_valid, limited(sum)};
  end else if (STYLE == 1) begin : g_fifo
    logic [13:0] words[0:31];
    logic [5:0] written, read;
    assign {x_ready, y_valid, y} = {written != (read ^ 6'd32), written != read, words[read[4:0]]};
    always @(posedge clk) begin
      if (take) words[written[4:0]] <= limited(sum);
      written <= rst ? 0 : written + take;
      read <= rst ? 0 : read + (y_valid && y_ready);
    end
  end else if (STYLE == 2) begin : g_one_multiplier
    logic signed [13:0] line[0:4];
    logic signed [27:0] total;
    logic [2:0] term;  // 5 offers the output, and 6 waits for a sample
    assign {x_ready, y_valid, y} = {term == 6, term == 5, limited(total)};
    always @(posedge clk) begin
      if (take) for (int j = 0; j < 5; j++) line[j] <= j == 0 ? x : line[(j+4)%5];
      if (take) {term, total} <= 0;
      else if (term < 5) {term, total} <= {term + 3'd1, total + times(line[term], term)};
      else if (y_ready) term <= 6;
      if (rst) for (int j = 0; j < 5; j++) line[j] <= 0;
      if (rst) term <= 6;
    end
  end else if (STYLE == 3) begin : g_ready_as_clock_enable
    assign {x_ready, y} = {y_ready, limited(partial[0])};
    always @(posedge clk) y_valid <= !rst && (y_ready ? x_valid : y_valid);
  end else begin : g_moves_only_when_fed
    logic [2:0] filled;
    logic signed [13:0] next;
    assign x_ready = y_ready || !y_valid;
    always @(posedge clk) begin
      if (take) {y, next, filled} <= {next, limited(partial[0]), filled[1:0], 1'b1};
      y_valid <= !rst && (x_ready ? take && filled[1] : 1'b1);
      if (rst) filled <= 0;
    end
  end
endmodule
