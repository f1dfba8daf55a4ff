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
  reg late;
  integer j;

  wire clear = FAULT == 14 ? late : rst && FAULT != 13;
  initial for (j = 0; j < 5; j = j + 1) line[j] = 0;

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
  wire over = FAULT == 10 ? held >>> SHIFT > 8191 : rounded > (FAULT == 11 ? 8192 : 8191);
  wire under = rounded < (FAULT == 12 ? -8193 : -8192);

  always @(posedge clk) begin
    for (j = 0; j < 5; j = j + 1) begin
      if (clear) line[j] <= FAULT == 9 ? 14'd77 : 14'd0;
      else if (FAULT == 9 && x == 0 && line[0] == 77) line[j] <= line[j];
      else line[j] <= j == 0 ? x : line[(j+4)%5];
    end
    late <= rst;
    held <= FAULT == 15 ? {{4{sum[23]}}, sum[23:0]} : sum;
    y <= FAULT == 2 || FAULT == 8 ? rounded : over ? 8191 : under ? -8192 : rounded;
  end
endmodule
