// An output register with one spare word, so that s_ready comes from a flip-flop and a pipeline
// can use it as its clock enable.

`default_nettype none

module skid_buffer #(
    parameter BITS = 16  // width of a word
) (
    input  wire            clk,      // the clock; everything acts on its rising edge
    input  wire            rst,      // synchronous reset, active high
    input  wire [BITS-1:0] s_data,   // the word from the pipeline
    input  wire            s_valid,  // it is valid
    output reg             s_ready,  // the spare word is free
    output reg  [BITS-1:0] m_data,   // the word for the sink
    output reg             m_valid,  // it is valid
    input  wire            m_ready   // the sink takes it
);
  reg [BITS-1:0] spare;  // holds a word while s_ready is low
  wire output_free = m_ready | ~m_valid;

  always @(posedge clk) begin
    if (s_ready) spare <= s_data;
    if (output_free) m_data <= s_ready ? s_data : spare;

    if (rst) begin
      s_ready <= 1'b1;
      m_valid <= 1'b0;
    end else if (output_free) begin
      s_ready <= 1'b1;
      m_valid <= s_valid | ~s_ready;
    end else if (s_valid) begin
      s_ready <= 1'b0;
    end
  end
endmodule

`default_nettype wire
