// A transposed FIR with a sample each time x_valid is high, and taps from a file.
module my_teq (
    input  logic               clk,
    input  logic               rst_n,
    input  logic signed [13:0] x,
    input  logic               x_valid,
    output logic signed [15:0] y,
    output logic               y_valid
);
  localparam int TAPS = 8, SHIFT = 6;

  logic signed [7:0] w[0:TAPS-1];
  initial $readmemh("taps.hex", w);

  logic signed [24:0] partial[0:TAPS-1];
  logic summed;

  // Add half a step, then drop the low bits: half-up.
  wire signed [24:0] rounded = (partial[0] + (25'sd1 <<< (SHIFT - 1))) >>> SHIFT;

  always_ff @(posedge clk) begin
    for (int j = 0; j < TAPS; j++) begin
      if (!rst_n) partial[j] <= '0;
      else if (x_valid) partial[j] <= x * w[j] + (j + 1 < TAPS ? partial[(j+1)%TAPS] : 25'sd0);
    end
    summed  <= rst_n && x_valid;
    y_valid <= rst_n && summed;
    y       <= rounded > 32767 ? 16'sh7fff : rounded < -32768 ? 16'sh8000 : rounded[15:0];
  end
endmodule
