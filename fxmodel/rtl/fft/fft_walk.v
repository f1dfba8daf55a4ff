// The addresses of one pass of the compact FFT. It visits groups of four words, as two pairs.
// A pair takes two clocks, or three in a pass that rotates, where the third repeats the second.

`default_nettype none

module fft_walk #(
    parameter ORDER = 9  // width of an address
) (
    input  wire             clk,       // the clock; everything acts on its rising edge
    input  wire             rst,       // synchronous reset, active high
    input  wire             start,     // begin a pass on this edge
    input  wire [ORDER-1:0] span,      // the address bit in which the words of a pair differ
    input  wire [ORDER-1:0] other,     // the bit in which the pairs of a group differ
    input  wire             rotating,  // the pass rotates
    output reg              busy,      // the pass goes on
    output reg  [ORDER-1:0] base,      // the group's lowest address
    output reg              turn,      // this is the group's second pair
    output reg  [      1:0] beat,      // the clock of the pair, from 0
    output wire [ORDER-1:0] address,   // of this word
    output wire             ends       // this is the pass's last clock
);
  wire pair_ends = rotating ? beat[1] : beat[0];
  // With ones in the group's own two bits, a carry passes over them.
  wire [ORDER-1:0] highest = base | span | other;
  assign address = base | (beat == 2'd0 ? {ORDER{1'b0}} : span) | (turn ? other : {ORDER{1'b0}});
  reg last_group;
  assign ends = pair_ends & turn & last_group;

  always @(posedge clk) begin
    last_group <= &highest;
    if (busy) beat <= pair_ends ? 2'd0 : beat + 1'b1;
    if (pair_ends) turn <= ~turn;
    if (pair_ends && turn) base <= highest + 1'b1 & ~(span | other);
    busy <= start | busy & ~ends;
    if (rst) {busy, base, turn, beat} <= {(ORDER + 4) {1'b0}};
  end
endmodule

`default_nettype wire
