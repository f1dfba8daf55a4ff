// The largest magnitude of a stream's words, and a count of events that stops at its top.

`default_nettype none

module meter #(
    parameter BITS       = 14,  // width of a word
    parameter COUNT_BITS = 8    // width of the count
) (
    input  wire                  clk,      // the clock; everything acts on its rising edge
    input  wire                  clear,    // sets both to 0
    input  wire                  valid,    // a word passes on this edge
    input  wire [      BITS-1:0] word,     // signed
    input  wire                  counted,  // it is one to count
    output wire [          31:0] peak,     // a negative word x counts as -x - 1
    output reg  [COUNT_BITS-1:0] count     // of the counted words
);
  reg  [BITS-2:0] largest;
  wire [BITS-2:0] magnitude = word[BITS-2:0] ^ {(BITS - 1) {word[BITS-1]}};
  assign peak = {{(33 - BITS) {1'b0}}, largest};

  always @(posedge clk) begin
    if (valid && magnitude > largest) largest <= magnitude;
    if (valid && counted && !(&count)) count <= count + 1'b1;
    if (clear) {largest, count} <= {(BITS - 1 + COUNT_BITS) {1'b0}};
  end
endmodule

`default_nettype wire
