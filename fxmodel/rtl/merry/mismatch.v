// MERRY's input u: the folded samples at the end of the prefix, less those at the end of the symbol.

`default_nettype none

module mismatch #(
    parameter TAPS    = 16,  // length of the TEQ
    parameter TERMS   = 8,   // its stored coefficients
    parameter IN_BITS = 14   // width of a sample
) (
    input  wire                         clk,          // the clock; everything acts on its rising edge
    input  wire                         rst,          // synchronous reset, active high
    input  wire [          IN_BITS-1:0] sample,       // the TEQ's input, signed
    input  wire                         taken,        // it is taken on this edge
    input  wire                         ends_prefix,  // it is the last of a prefix
    input  wire                         ends_symbol,  // it is the last of a symbol
    output wire [TERMS*(IN_BITS+2)-1:0] u             // from two clocks after a symbol's end, until the next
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
