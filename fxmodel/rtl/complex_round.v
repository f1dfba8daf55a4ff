// A registered round_limit for both parts of a complex word {im, re}, with its overflow mark.

`default_nettype none

module complex_round #(
    parameter IN_BITS  = 21,
    parameter SHIFT    = 1,
    parameter OUT_BITS = 20,
    parameter ROUNDING = 2,
    parameter SATURATE = 1
) (
    input  wire                  clk,
    input  wire                  advance,
    input  wire [ 2*IN_BITS-1:0] value,
    input  wire                  marked,   // an earlier overflow, which is passed on
    output reg  [2*OUT_BITS-1:0] result,
    output reg                   mark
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
