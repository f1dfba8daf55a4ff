// One filter in the styles that public cores have. Its sum is exact, in 35 bits, and FAULT = 0 is right.

// It moves only on its clock enable. Its taps come from a file, or are shifted in with the last one first.
module enabled #(
    parameter TAPS = 5, FILE = "", STAGES = 3, FAULT = 0
) (
    input clk, rst, ce, tap_wr,
    input signed [13:0] x,
    input signed [17:0] tap,
    output signed [34:0] y,
    output reg y_valid
);
  reg signed [17:0] taps[TAPS];
  reg signed [34:0] partial[TAPS], pipe[STAGES];
  initial if (FILE != "") $readmemh(FILE, taps, 0, TAPS - 1);
  assign y = FAULT == 2 ? $signed(pipe[STAGES-1][31:0]) : pipe[STAGES-1];

  always @(posedge clk) begin
    y_valid <= ce && !rst;
    if (tap_wr) for (int j = 0; j < TAPS; j++) taps[j] <= j == 0 ? tap : taps[(j+TAPS-1)%TAPS];
    if (ce) for (int j = 0; j < TAPS; j++) partial[j] <= x * taps[j] + (j == TAPS - 1 ? 35'sd0 : partial[(j+1)%TAPS]);
    if (ce || FAULT == 1) for (int s = 0; s < STAGES; s++) pipe[s] <= s == 0 ? partial[0] : pipe[(s+STAGES-1)%STAGES];
    if (rst && FAULT != 3) for (int j = 0; j < TAPS; j++) partial[j] <= 0;
  end
endmodule
