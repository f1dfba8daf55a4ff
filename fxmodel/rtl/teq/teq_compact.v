// The compact core's TEQ: its samples and coefficients are in RAM, and one multiplier takes the terms in turn.
// It holds one sample at a time, and gives the exact sum.

`default_nettype none

module teq_compact #(
    parameter TAPS      = 16,  // length of the filter
    parameter TERMS     = 8,   // its stored coefficients
    parameter IN_BITS   = 14,  // width of a sample
    parameter COEF_BITS = 12,  // width of a coefficient
    parameter SUM_BITS  = 30   // width of the sum
) (
    input  wire                 clk,          // the clock; everything acts on its rising edge
    input  wire                 rst,          // synchronous reset, active high
    input  wire [  IN_BITS-1:0] sample,       // signed
    input  wire                 valid,        // it is offered
    output reg                  ready,        // it can be taken
    output reg  [ SUM_BITS-1:0] sum,          // signed
    output reg                  sum_valid,    // it is offered
    input  wire                 sum_ready,    // it can be taken
    input  wire [          7:0] coef_addr,    // j, the coefficient's index
    input  wire [COEF_BITS-1:0] coef_data,    // the coefficient, signed
    input  wire                 coef_write,   // write it, for the next commit
    input  wire                 coef_commit,  // the samples after this edge meet what has been written
    output reg                  reading,      // the samples of a term are read on this edge
    output wire [          7:0] term,         // which term
    output reg  [  IN_BITS-1:0] newer,        // a clock later, x[n - term]; undefined if that was before the reset
    output reg  [  IN_BITS-1:0] older         // and x[n - (TAPS - 1 - term)]
);
  localparam RING_BITS = $clog2(TAPS + 1);
  localparam TERM_BITS = TERMS > 1 ? $clog2(TERMS) : 1;
  localparam PRODUCT_BITS = IN_BITS + 1 + COEF_BITS;
  localparam LAST_TERM = TERMS - 1, LAST_TAP = TAPS - 1;

  // The ring counts down, so that an older sample is at a higher address.
  (* no_rw_check *) reg [IN_BITS-1:0] ring[0:(1<<RING_BITS)-1];
  reg [RING_BITS-1:0] head;
  reg [TERM_BITS-1:0] j;
  wire taken = valid & ready;
  wire last_term = j == LAST_TERM[TERM_BITS-1:0];
  wire [RING_BITS-1:0] next_head = head - 1'b1;
  wire [8:0] near = {{(9 - TERM_BITS) {1'b0}}, j}, far = LAST_TAP[8:0] - near;
  wire [RING_BITS-1:0] near_place = head + near[RING_BITS-1:0], far_place = head + far[RING_BITS-1:0];
  wire unused = &{near, far, coef_addr};
  assign term = near[7:0];

  always @(posedge clk) begin
    if (taken) ring[next_head] <= sample;
    if (taken) head <= next_head;
    {newer, older} <= {ring[near_place], ring[far_place]};
    if (reading) j <= last_term ? {TERM_BITS{1'b0}} : j + 1'b1;
    reading <= taken | reading & ~last_term;
    ready   <= ready ? ~valid : sum_valid & sum_ready;
    if (rst) {ready, reading, head, j} <= {1'b1, {(RING_BITS + TERM_BITS + 1) {1'b0}}};
  end

  // Each coefficient has two words. A write goes to the spare one, and a commit turns to those that were written.
  (* no_rw_check *)reg [COEF_BITS-1:0] coefs  [0:(2<<TERM_BITS)-1];
  reg [COEF_BITS-1:0] stored;
  reg [TERMS-1:0] live, written, known;
  reg committing, is_known;
  wire [TERM_BITS-1:0] target = coef_addr[TERM_BITS-1:0];
  wire swap = committing & ~reading;
  wire [TERMS-1:0] next_live = swap ? live ^ written : live;

  always @(posedge clk) begin
    {stored, is_known} <= {coefs[{live[j], j}], known[j]};
    committing <= coef_commit | committing & reading;
    if (coef_write) coefs[{~next_live[target], target}] <= coef_data;
    if (swap) known <= known | written;
    live <= next_live;
    written <= (swap ? {TERMS{1'b0}} : written) | {{(TERMS - 1) {1'b0}}, coef_write} << target;
    if (rst) {committing, live, written, known} <= {(3 * TERMS + 1) {1'b0}};
  end

  wire signed [IN_BITS:0] folded;
  reg signed [COEF_BITS-1:0] coef;
  reg signed [PRODUCT_BITS-1:0] product;
  wire signed [SUM_BITS:0] wide_product = {{(SUM_BITS + 1 - PRODUCT_BITS) {product[PRODUCT_BITS-1]}}, product};
  wire unused_sign = wide_product[SUM_BITS];
  reg [2:0] moving;

  pre_adder #(
      .TAPS   (TAPS),
      .TERMS  (TERMS),
      .IN_BITS(IN_BITS)
  ) u_pre_adder (
      .clk   (clk),
      .rst   (rst),
      .taken (taken),
      .term  (term),
      .newer (newer),
      .older (older),
      .folded(folded)
  );

  always @(posedge clk) begin
    coef <= is_known ? stored : {COEF_BITS{1'b0}};
    product <= folded * coef;
    moving <= {moving[1:0], reading};
    if (moving[2]) sum <= sum + wide_product[SUM_BITS-1:0];
    if (ready) sum <= {SUM_BITS{1'b0}};
    sum_valid <= moving[2:1] == 2'b10 || sum_valid && !sum_ready;
    if (rst) {moving, sum_valid} <= 4'd0;
  end
endmodule

`default_nettype wire
