// Where the next sample stands in its symbol, once the first `delay` samples have passed.

`default_nettype none

module symbol_timer #(
    parameter PERIOD = 544  // samples in a symbol, with its prefix
) (
    input  wire                      clk,       // the clock; everything acts on its rising edge
    input  wire                      rst,       // synchronous reset, active high
    input  wire [              23:0] delay,     // samples to skip; read until that many have been taken
    input  wire                      taken,     // a sample is taken on this edge
    output wire                      started,   // the delay has passed
    output reg  [$clog2(PERIOD)-1:0] position,  // of the next sample, from 0
    output reg                       last       // the next sample ends its symbol
);
  localparam POSITION_BITS = $clog2(PERIOD);
  localparam BEFORE_LAST = PERIOD - 2;

  reg [23:0] skipped;
  reg running;
  assign started = running | skipped == delay;

  always @(posedge clk) begin
    if (rst) begin
      skipped  <= 24'd0;
      running  <= 1'b0;
      position <= {POSITION_BITS{1'b0}};
      last     <= 1'b0;
    end else if (taken && started) begin
      running  <= 1'b1;
      position <= last ? {POSITION_BITS{1'b0}} : position + 1'b1;
      last     <= position == BEFORE_LAST[POSITION_BITS-1:0];
    end else if (taken) begin
      skipped <= skipped + 1'b1;
    end
  end
endmodule

`default_nettype wire
