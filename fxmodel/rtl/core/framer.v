// The core's symbol timing at its input, and the edge on which a commit acts.

`default_nettype none

module framer #(
    parameter SIZE   = 512,  // samples in a symbol, without its prefix
    parameter PREFIX = 32    // samples in the cyclic prefix
) (
    input  wire        clk,           // the clock; everything acts on its rising edge
    input  wire        rst,           // synchronous reset, active high
    input  wire        commit,        // act when the present symbol ends
    input  wire        timed_commit,  // act when symbol commit_after ends
    input  wire [15:0] commit_after,  // a symbol's number
    input  wire [15:0] next_delay,    // the samples to pass over after that
    input  wire        next_prefix,   // whether the symbols then have a prefix
    input  wire        taken,         // a sample is taken on this edge
    output reg         running,       // the first commit has acted
    output wire        busy,          // a commit waits, or its first symbol has not ended
    output wire        apply,         // a commit acts on this edge
    output wire        ends_prefix,   // the next sample is the last of a prefix
    output reg         ends,          // the next sample ends its symbol
    output wire [ 1:0] tag,           // what it is: 0 dropped, 1 in the FFT's window, 2 the last of it, 3 and the last before a commit
    output reg  [15:0] symbol         // the number of its symbol
);
  localparam ORDER = $clog2(SIZE);

  reg waiting, timed, fresh, with_prefix, at_symbol;
  reg [15:0] to_skip;
  reg [ORDER:0] left;  // samples of this symbol after the next one
  wire due = waiting & (~timed | at_symbol);
  wire skipping = to_skip != 16'd0;
  wire prefixed = apply ? next_prefix : with_prefix;
  localparam LONG = SIZE + PREFIX - 1, SHORT = SIZE - 1;

  // The first commit has no symbol to wait for.
  assign apply = running ? taken & ends & due : waiting;
  assign ends_prefix = ~skipping & left == SIZE[ORDER:0];
  assign busy = waiting | fresh;
  assign tag = ends ? {1'b1, due} : {1'b0, ~skipping & ~left[ORDER]};

  always @(posedge clk) begin
    at_symbol <= symbol == commit_after;
    if (taken) begin
      if (skipping) to_skip <= to_skip - 1'b1;
      else left <= left - 1'b1;
      ends <= left == {{ORDER{1'b0}}, 1'b1};
      if (ends) {symbol, fresh} <= {symbol + 1'b1, 1'b0};
    end
    if (apply || taken && ends) left <= prefixed ? LONG[ORDER:0] : SHORT[ORDER:0];
    if (apply) {running, fresh, waiting, with_prefix, to_skip} <= {3'b110, next_prefix, next_delay};
    if (commit || timed_commit) {waiting, timed} <= {1'b1, timed_commit};
    if (rst) {running, fresh, waiting, ends, symbol} <= 20'd0;
  end
endmodule

`default_nettype wire
