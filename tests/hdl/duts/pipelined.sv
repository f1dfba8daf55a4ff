// A folded TEQ of six taps with loadable coefficients and valid/ready, in three stages.
module pipelined #(
    parameter int FAULT = 0
) (
    input  logic        aclk,
    input  logic        aresetn,
    input  logic        enable,
    input  logic [15:0] s_data,
    input  logic        s_valid,
    output logic        s_ready,
    output logic [15:0] m_data,
    output logic        m_valid,
    input  logic        m_ready,
    input  logic [ 1:0] w_addr,
    input  logic [ 9:0] w_data,
    input  logic        w_en
);
  logic signed [13:0] line[0:5];
  logic signed [9:0] w[0:2];
  logic signed [24:0] product[0:2];
  logic signed [26:0] sum;
  logic [2:0] valid = '0;

  initial for (int j = 0; j < 6; j++) line[j] = '0;

  wire advance = enable && (m_ready || !m_valid || FAULT == 1);
  assign s_ready = advance;
  assign m_valid = valid[FAULT == 3 ? 1 : 2];

  wire signed [26:0] rounded = (sum + 27'sd255 + (sum[9] ? 27'sd1 : 27'sd0)) >>> 9;
  assign m_data = rounded > 8191 ? 16'd8191 : rounded < -8192 ? -16'd8192 : rounded[15:0];

  always_ff @(posedge aclk) begin
    if (w_en || FAULT == 5) for (int j = 0; j < 3; j++) w[j] <= w_addr == (FAULT == 2 ? 2 - j : j) ? w_data : w[j];
    if (advance) begin
      valid <= {valid[1:0], s_valid};
      for (int j = 0; j < 6; j++) if (s_valid) line[j] <= j == 0 ? s_data[13:0] : line[(j+5)%6];
      for (int j = 0; j < 3; j++) product[j] <= (line[j] + line[5-j]) * w[j];
      sum <= product[0] + product[1] + product[2];
    end
    if (!aresetn) begin
      valid <= FAULT == 6 ? {1'b0, valid[0], 1'b0} : FAULT == 7 ? {valid[2] && !advance, 2'b0} : '0;
      for (int j = 0; j < 6; j++) if (FAULT != 4) line[j] <= '0;
    end
  end
endmodule
