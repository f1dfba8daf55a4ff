// A direct-form TEQ with a sample each clock, fixed taps, and faults that a parameter plants.
module direct #(
    parameter FAULT = 0
) (
    input                    clk,
    input                    rst,
    input             [13:0] x,
    output reg signed [13:0] y
);
  `include "direct_taps.vh"
  localparam SHIFT = FAULT == 3 ? 10 : 9;

  reg [13:0] line[0:4];
  reg signed [27:0] sum, held;
  reg [9:0] w;
  integer j;

  always @* begin
    sum = 0;
    for (j = 0; j < 5; j = j + 1) begin
      w = W[10*(FAULT == 4 ? 4 - j : j)+:10];
      if (FAULT == 5) sum = sum + line[j] * $signed(w);
      else if (FAULT == 6) sum = sum + $signed({1'b0, line[j]}) * $signed(w);
      else sum = sum + $signed(line[j]) * $signed(w);
    end
  end

  wire signed [27:0] half = 1 << (SHIFT - 1), odd = held[SHIFT];
  wire signed [27:0] bias = FAULT == 1 ? 0 : FAULT == 7 || FAULT == 8 ? half : half - 1 + odd;
  wire signed [27:0] rounded = (held + bias) >>> SHIFT;

  always @(posedge clk) begin
    for (j = 0; j < 5; j = j + 1) begin
      if (rst) line[j] <= FAULT == 9 ? 14'd77 : 14'd0;
      else if (FAULT == 9 && x == 0 && line[0] == 77) line[j] <= line[j];
      else line[j] <= j == 0 ? x : line[(j+4)%5];
    end
    held <= sum;
    y <= FAULT == 2 || FAULT == 8 ? rounded : rounded > 8191 ? 8191 : rounded < -8192 ? -8192 : rounded;
  end
endmodule
