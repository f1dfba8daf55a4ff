// A registered round_limit for both parts of a complex word {im, re}, with its overflow mark.

`default_nettype none

module complex_round #(
    parameter IN_BITS  = 21,  // width of each part of the value
    parameter SHIFT    = 1,   // low bits to round away
    parameter OUT_BITS = 20,  // width of each part of the result
    parameter ROUNDING = 2,   // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE = 1    // 1 saturates on overflow, and 0 wraps
) (
    input  wire                  clk,      // the clock; everything acts on its rising edge
    input  wire                  advance,  // the clock enable
    input  wire [ 2*IN_BITS-1:0] value,    // {im, re}
    input  wire                  marked,   // an earlier overflow, which is passed on
    output reg  [2*OUT_BITS-1:0] result,   // {im, re}, a clock later
    output reg                   mark      // this word has overflowed, here or earlier
);
  wire [2*OUT_BITS-1:0] limited;
  wire [1:0] overflow;

  genvar part;
  generate
    for (part = 0; part < 2; part = part + 1) begin : g_part
      round_limit #(
          .IN_BITS (IN_BITS),
          .SHIFT   (SHIFT),
          .OUT_BITS(OUT_BITS),
          .ROUNDING(ROUNDING),
          .SATURATE(SATURATE)
      ) u_round_limit (
          .value   (value[part*IN_BITS+:IN_BITS]),
          .result  (limited[part*OUT_BITS+:OUT_BITS]),
          .overflow(overflow[part])
      );
    end
  endgenerate

  always @(posedge clk) begin
    if (advance) begin
      result <= limited;
      mark   <= marked | (|overflow);
    end
  end
endmodule

`default_nettype wire
