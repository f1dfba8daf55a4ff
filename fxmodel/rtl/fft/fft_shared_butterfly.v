// The compact FFT's one butterfly. The words of a pair come on two clocks in a row.
// Their sum leaves three clocks after the second, and then their difference stays until the next sum.

`default_nettype none

module fft_shared_butterfly #(
    parameter BITS     = 20,  // width of each part of a word
    parameter ROUNDING = 2,   // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE = 1    // 1 saturates on overflow, and 0 wraps
) (
    input  wire              clk,       // the clock; everything acts on its rising edge
    input  wire              halve,     // halve the results
    input  wire [2*BITS-1:0] in_data,   // a word, {im, re}
    input  wire              second,    // it is the second of its pair
    input  wire              turn,      // and is multiplied by -j
    output wire [2*BITS-1:0] out_data,  // a sum or a difference, {im, re}
    output wire              out_mark   // it has overflowed
);
  reg [2*BITS-1:0] earlier, a, b;
  reg [1:0] subtract;  // for each part
  reg summing;
  wire [2*(BITS+2)-1:0] scaled;

  // Multiplying by -j swaps the parts, and changes the sign of the new imaginary one.
  always @(posedge clk) begin
    earlier <= in_data;
    summing <= second;
    if (second) {a, b} <= {earlier, turn ? {in_data[0+:BITS], in_data[BITS+:BITS]} : in_data};
    if (second) subtract <= {turn, 1'b0};
    else if (summing) subtract <= ~subtract;
  end

  genvar part;
  generate
    for (part = 0; part < 2; part = part + 1) begin : g_part
      wire [BITS-1:0] left = a[part*BITS+:BITS], right = b[part*BITS+:BITS] ^ {BITS{subtract[part]}};
      reg  [  BITS:0] exact;
      always @(posedge clk) exact <= {left[BITS-1], left} + {right[BITS-1], right} + {{BITS{1'b0}}, subtract[part]};
      // Every result is halved, and one that should not be is doubled first.
      assign scaled[part*(BITS+2)+:BITS+2] = halve ? {exact[BITS], exact} : {exact, 1'b0};
    end
  endgenerate

  complex_round #(
      .IN_BITS (BITS + 2),
      .SHIFT   (1),
      .OUT_BITS(BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_round (
      .clk    (clk),
      .advance(1'b1),
      .value  (scaled),
      .marked (1'b0),
      .result (out_data),
      .mark   (out_mark)
  );
endmodule

`default_nettype wire
