// Where the next sample stands in its symbol, once the first `delay` samples have passed.

`default_nettype none

module symbol_timer #(
    parameter PERIOD = 544
) (
    input  wire                      clk,
    input  wire                      rst,
    input  wire [              23:0] delay,     // read until that many samples have been taken
    input  wire                      taken,
    output wire                      started,
    output reg  [$clog2(PERIOD)-1:0] position,
    output reg                       last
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
