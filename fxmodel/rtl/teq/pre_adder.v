// Adds the two samples that share a coefficient. One from before the reset counts as 0.

`default_nettype none

module pre_adder #(
    parameter TAPS    = 16,  // length of the filter
    parameter TERMS   = 8,   // its stored coefficients
    parameter IN_BITS = 14   // width of a sample
) (
    input  wire               clk,    // the clock; everything acts on its rising edge
    input  wire               rst,    // synchronous reset, active high
    input  wire               taken,  // a sample is taken on this edge
    input  wire [        7:0] term,   // the term whose samples are read on this edge
    input  wire [IN_BITS-1:0] newer,  // one of them, a clock later
    input  wire [IN_BITS-1:0] older,  // the other
    output reg  [  IN_BITS:0] folded  // their sum, a further clock later
);
  localparam AGE_BITS = $clog2(TAPS + 1);

  reg [AGE_BITS-1:0] age;  // samples since the reset, up to TAPS
  reg has_newer, has_older;
  wire [9:0] wide_age = {{(10 - AGE_BITS) {1'b0}}, age}, j = {2'b00, term};

  always @(posedge clk) begin
    if (taken && age != TAPS[AGE_BITS-1:0]) age <= age + 1'b1;
    if (rst) age <= {AGE_BITS{1'b0}};
    has_newer <= j < wide_age;
    has_older <= j + wide_age >= TAPS[9:0] && j + TERMS[9:0] < TAPS[9:0];
    folded <= ({newer[IN_BITS-1], newer} & {(IN_BITS + 1) {has_newer}}) + ({older[IN_BITS-1], older} & {(IN_BITS + 1) {has_older}});
  end
endmodule

`default_nettype wire
