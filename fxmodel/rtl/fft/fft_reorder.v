// From bit-reversed order to tones 0 to SIZE/2 - 1, which are the words at even positions.
// Each leaves marked if any word of its symbol was.

`default_nettype none

module fft_reorder #(
    parameter SIZE = 512,  // words in a symbol
    parameter BITS = 20    // width of each part of a word
) (
    input  wire              clk,       // the clock; everything acts on its rising edge
    input  wire              rst,       // synchronous reset, active high
    input  wire              advance,   // the clock enable
    input  wire [2*BITS-1:0] in_data,   // a word in bit-reversed order, {im, re}
    input  wire              in_mark,   // it has overflowed
    input  wire              in_valid,  // it is valid
    output reg  [2*BITS-1:0] out_data,  // a tone, {im, re}
    output reg               out_mark,  // some word of its symbol overflowed
    output reg               out_last,  // it is the symbol's last
    output reg               out_valid  // it is valid
);
  localparam TONE_BITS = $clog2(SIZE) - 1;

  // Two banks. One is read in half the time that the other takes to fill.
  reg [2*BITS-1:0] memory[0:SIZE-1];
  reg [TONE_BITS:0] position;
  reg [TONE_BITS-1:0] tone;
  reg bank, reading, marked;
  wire symbol_ends = in_valid & (&position);
  wire [TONE_BITS-1:0] reversed;

  genvar i;
  generate
    for (i = 0; i < TONE_BITS; i = i + 1) begin : g_reverse
      assign reversed[i] = position[TONE_BITS-i];
    end
  endgenerate

  always @(posedge clk) begin
    if (advance && in_valid && !position[0]) memory[{bank, reversed}] <= in_data;
    if (advance) out_data <= memory[{~bank, tone}];
  end

  always @(posedge clk) begin
    if (advance) begin
      if (in_valid) position <= position + 1'b1;
      if (in_valid) marked <= ~symbol_ends & (marked | in_mark);
      if (symbol_ends) out_mark <= marked | in_mark;
      if (symbol_ends) bank <= ~bank;
      if (reading) tone <= tone + 1'b1;
      reading   <= symbol_ends | reading & ~(&tone);
      out_last  <= &tone;
      out_valid <= reading;
    end
    if (rst) begin
      position  <= {(TONE_BITS + 1) {1'b0}};
      tone      <= {TONE_BITS{1'b0}};
      bank      <= 1'b0;
      reading   <= 1'b0;
      marked    <= 1'b0;
      out_valid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
