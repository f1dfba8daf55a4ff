// One butterfly stage with a single delay memory. The first half of a block waits there for the second.
// Sums leave at once; differences take the waiting words' places, and drain whether or not input follows.

`default_nettype none

module fft_butterfly #(
    parameter SPAN     = 256,  // distance between the two words of a pair
    parameter TURNING  = 0,    // 1 multiplies the later word by -j in every second block
    parameter BITS     = 20,   // width of each part of a word
    parameter SHIFT    = 1,    // 1 halves the results
    parameter RUN_TIME = 0,    // 1 leaves that to the port `halve`
    parameter ROUNDING = 2,    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE = 1     // 1 saturates on overflow, and 0 wraps
) (
    input  wire              clk,       // the clock; everything acts on its rising edge
    input  wire              rst,       // synchronous reset, active high
    input  wire              advance,   // the clock enable
    input  wire              halve,     // halve what is paired or drained on this edge
    input  wire [2*BITS-1:0] in_data,   // a word to pair, {im, re}
    input  wire              in_mark,   // it has overflowed
    input  wire              in_valid,  // it is valid
    output wire [2*BITS-1:0] out_data,  // a sum or a difference, {im, re}
    output wire              out_mark,  // it has overflowed, here or earlier
    output wire              out_valid  // it is valid
);
  localparam ORDER = $clog2(SPAN);
  localparam ADDRESS_BITS = SPAN > 1 ? ORDER : 1;
  localparam LAST_SLOT = SPAN - 1;
  localparam WIDE = BITS + 1;

  reg [ORDER+1:0] position;  // in two blocks
  reg [ADDRESS_BITS-1:0] drain_slot, write_slot;
  reg draining, write, pairing;
  reg [2:0] valid;
  wire [ADDRESS_BITS-1:0] slot = position[ADDRESS_BITS-1:0] & LAST_SLOT[ADDRESS_BITS-1:0];
  wire second_half = position[ORDER];
  wire block_ends = in_valid & second_half & slot == LAST_SLOT[ADDRESS_BITS-1:0];
  wire drain_goes_on = draining & drain_slot != LAST_SLOT[ADDRESS_BITS-1:0];
  assign out_valid = valid[2];

  always @(posedge clk) begin
    if (advance) begin
      if (in_valid) position <= position + 1'b1;
      draining   <= block_ends | drain_goes_on;
      drain_slot <= drain_goes_on ? drain_slot + 1'b1 : {ADDRESS_BITS{1'b0}};
      valid      <= {valid[1:0], draining | in_valid & second_half};
      write      <= in_valid;
      write_slot <= slot;
      pairing    <= second_half;
    end
    if (rst) begin
      position <= {(ORDER + 2) {1'b0}};
      draining <= 1'b0;
      valid    <= 3'b000;
    end
  end

  // Differences are stored unrounded, so that one rounding unit serves them and the sums.
  reg [2*WIDE:0] memory[0:SPAN-1];
  reg [WIDE-1:0] a_re, a_im, b_re, b_im;
  reg [2*WIDE-1:0] unrounded;
  reg a_mark, b_mark, mark;
  wire [WIDE-1:0] in_re = {in_data[BITS-1], in_data[BITS-1:0]};
  wire [WIDE-1:0] in_im = {in_data[2*BITS-1], in_data[2*BITS-1:BITS]};
  wire turn = TURNING == 1 && second_half && position[ORDER+1];
  wire [2*WIDE:0] stored = pairing ? {1'b0, a_im - b_im, a_re - b_re} : {b_mark, b_im, b_re};
  wire [ADDRESS_BITS-1:0] read_slot = draining ? drain_slot : slot;

  always @(posedge clk) begin
    if (advance) begin
      if (write) memory[write_slot] <= stored;
      // With one slot, the word is read on the edge that writes it.
      {a_mark, a_im, a_re} <= SPAN == 1 && write ? stored : memory[read_slot];
      {b_mark, b_im, b_re} <= turn ? {in_mark, -in_re, in_im} : {in_mark, in_im, in_re};
      unrounded <= pairing ? {a_im + b_im, a_re + b_re} : {a_im, a_re};
      mark <= pairing & (a_mark | b_mark);
    end
  end

  // At run time every result is halved, and one that should not be is doubled first.
  reg [1:0] halving;
  wire [2*(WIDE+RUN_TIME)-1:0] scaled;
  always @(posedge clk) if (advance) halving <= {halving[0], halve};

  generate
    if (RUN_TIME == 1) begin : g_double
      wire [WIDE-1:0] re = unrounded[0+:WIDE], im = unrounded[WIDE+:WIDE];
      assign scaled = halving[1] ? {im[WIDE-1], im, re[WIDE-1], re} : {im, 1'b0, re, 1'b0};
    end else begin : g_plain
      wire unused = halving[1];
      assign scaled = unrounded;
    end
  endgenerate

  complex_round #(
      .IN_BITS (WIDE + RUN_TIME),
      .SHIFT   (SHIFT | RUN_TIME),
      .OUT_BITS(BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_round (
      .clk    (clk),
      .advance(advance),
      .value  (scaled),
      .marked (mark),
      .result (out_data),
      .mark   (out_mark)
  );
endmodule

`default_nettype wire
