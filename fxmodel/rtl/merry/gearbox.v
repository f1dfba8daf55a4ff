// How often MERRY's step has halved.

`default_nettype none

module gearbox (
    input  wire        clk,           // the clock; everything acts on its rising edge
    input  wire        rst,           // synchronous reset, active high
    input  wire        begins,        // an update begins on this edge
    input  wire [23:0] gear_start,    // the symbol at which the step first halves
    input  wire [23:0] gear_symbols,  // symbols between later halvings
    input  wire [ 4:0] gears,         // how many times the step halves
    output reg  [ 4:0] gear           // the halvings so far. It counts a clock late, which keeps it off the handshake's path
);
  reg began, shifts_gear;
  reg [23:0] in_gear;

  always @(posedge clk) begin
    began <= begins;
    shifts_gear <= gear != gears && in_gear == (gear == 5'd0 ? gear_start : gear_symbols);
    if (began) begin
      gear    <= gear + {4'd0, shifts_gear};
      in_gear <= shifts_gear ? 24'd1 : in_gear + 1'b1;
    end
    if (rst) {began, gear, in_gear} <= 30'd0;
  end
endmodule

`default_nettype wire
