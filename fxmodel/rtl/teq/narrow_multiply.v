// value * coef as one addition for each bit of coef. For a few bits that is far cheaper than a DSP block.
`default_nettype none

module narrow_multiply #(
    parameter IN_BITS   = 15,  // width of the value
    parameter COEF_BITS = 4    // width of a coefficient
) (
    input  wire [          IN_BITS-1:0] value,   // signed
    input  wire [        COEF_BITS-1:0] coef,    // signed
    output wire [IN_BITS+COEF_BITS-1:0] product  // signed and exact
);

  // Each row's last bit is final, so the adders stay one bit wider than the value, on the carry chain.
  genvar i;
  generate
    for (i = 0; i < COEF_BITS; i = i + 1) begin : g_row
      wire [IN_BITS:0] term = coef[i] ? {value[IN_BITS-1], value} : {(IN_BITS + 1) {1'b0}};
      wire [IN_BITS:0] total;
      if (i == 0) begin : g_first
        assign total = term;
      end else begin : g_later
        wire [IN_BITS:0] carried = {g_row[i-1].total[IN_BITS], g_row[i-1].total[IN_BITS:1]};
        assign total = i == COEF_BITS - 1 ? carried - term : carried + term;
      end
      assign product[i] = total[0];
    end
  endgenerate
  assign product[IN_BITS+COEF_BITS-1:COEF_BITS] = g_row[COEF_BITS-1].total[IN_BITS:1];

endmodule

`default_nettype wire
