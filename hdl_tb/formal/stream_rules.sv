// What every stream block promises. `words_in` counts the outputs that this clock's input earns, and `held`
// those that the block still holds. Counts are modulo 2^10, far more than a block can hold.
module stream_rules #(
    parameter BITS = 1
) (
    input wire            clk,
    input wire            rst,
    input wire [     9:0] words_in,
    input wire [     9:0] words_out,
    input wire [     9:0] held,
    input wire [BITS-1:0] data,
    input wire            valid,
    input wire            ready,
    output reg            live = 1'b0
);
  reg [9:0] owed;
  reg [BITS-1:0] stalled_data;
  reg stalled;

  always @(posedge clk) begin
    live         <= live | rst;
    owed         <= rst ? 10'd0 : owed + words_in - words_out;
    stalled      <= !rst && valid && !ready;
    stalled_data <= data;
  end

  always @* begin
    if (live) assert (owed == held);
    if (live && stalled) assert (valid && data == stalled_data);
  end
endmodule
