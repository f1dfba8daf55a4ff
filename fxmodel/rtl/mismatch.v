// MERRY's input u: the folded samples at the end of the prefix, less those at the end of the symbol.

`default_nettype none

module mismatch #(
    parameter TAPS    = 16,
    parameter TERMS   = 8,
    parameter IN_BITS = 14
) (
    input  wire                         clk,
    input  wire                         rst,
    input  wire [          IN_BITS-1:0] sample,
    input  wire                         taken,
    input  wire                         ends_prefix,
    input  wire                         ends_symbol,
    output wire [TERMS*(IN_BITS+2)-1:0] u             // two clocks after the symbol's end, until the next
);
  wire [IN_BITS-1:0] x[0:TAPS-1];
  reg prefix_ended, symbol_ended;

  always @(posedge clk) begin
    prefix_ended <= taken & ends_prefix;
    symbol_ended <= taken & ends_symbol;
  end

  genvar j;
  generate
    for (j = 0; j < TAPS; j = j + 1) begin : g_delay
      reg [IN_BITS-1:0] held;
      assign x[j] = held;
      always @(posedge clk) begin
        if (rst) held <= {IN_BITS{1'b0}};
        else if (taken) held <= j == 0 ? sample : x[j>0?j-1 : 0];
      end
    end

    for (j = 0; j < TERMS; j = j + 1) begin : g_term
      wire [IN_BITS-1:0] partner = j < TAPS - TERMS ? x[TAPS-1-j] : {IN_BITS{1'b0}};
      wire signed [IN_BITS:0] folded = $signed(x[j]) + $signed(partner);
      reg signed [IN_BITS:0] early;
      reg signed [IN_BITS+1:0] difference;
      assign u[j*(IN_BITS+2)+:IN_BITS+2] = difference;
      always @(posedge clk) begin
        if (prefix_ended) early <= folded;
        if (symbol_ended) difference <= early - folded;
      end
    end
  endgenerate
endmodule

`default_nettype wire
