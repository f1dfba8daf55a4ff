// Time-domain equaliser: y[n] = limit(round(sum(w[j] * x[n-j]) / 2^SHIFT)).
// With several inputs it is one row of a matrix TEQ: x takes INPUTS samples for each output.
// The datasheet is docs/blocks/teq.md.

`default_nettype none

module teq #(
    parameter TAPS      = 16,  // length of the filter
    parameter SYMMETRIC = 1,   // 1 if w[j] = w[TAPS-1-j], so that only half the coefficients are stored
    parameter IN_BITS   = 14,  // width of a sample
    parameter COEF_BITS = 12,  // width of a coefficient
    parameter OUT_BITS  = 18,  // width of the output
    parameter SHIFT     = 9,   // low bits of the sum to round away
    parameter ROUNDING  = 2,   // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE  = 1,   // 1 saturates on overflow, and 0 wraps
    parameter INPUTS    = 1,   // samples for each output: LINES times the oversampling
    parameter LINES     = 1,   // lines whose samples are interleaved

    parameter MULTIPLIERS = SYMMETRIC == 1 ? (TAPS / LINES + 1) / 2 * LINES : TAPS,  // fewer are shared in time

    parameter [TAPS*COEF_BITS-1:0] COEFFICIENTS = 0,  // the constants if MULTIPLIERS is 0, w[0] lowest

    parameter COMMIT_BANK = 0  // 1 adds a third bank, so that coef_ready never falls
) (
    input wire clk,  // the clock; everything acts on its rising edge
    input wire rst,  // synchronous reset, active high

    input  wire [INPUTS*IN_BITS-1:0] s_axis_tdata,   // INPUTS signed samples, the earliest lowest
    input  wire                      s_axis_tvalid,  // a sample is offered
    output wire                      s_axis_tready,  // a sample can be taken

    output wire [OUT_BITS-1:0] m_axis_tdata,   // y[n], signed
    output wire                m_axis_tuser,   // this output overflowed
    output wire                m_axis_tvalid,  // an output is offered
    input  wire                m_axis_tready,  // the sink can take a word

    input  wire [          7:0] coef_addr,    // j, the coefficient's index
    input  wire [COEF_BITS-1:0] coef_data,    // the coefficient, signed
    input  wire                 coef_write,   // write it to the shadow bank
    input  wire                 coef_commit,  // put the written coefficients to use
    output wire                 coef_ready    // a write or a commit is taken on an edge where this is high
);
  localparam TERMS = SYMMETRIC == 1 ? (TAPS / LINES + 1) / 2 * LINES : TAPS;
  localparam PAIRS = TAPS - TERMS;
  localparam LANES = MULTIPLIERS > 0 ? MULTIPLIERS : TERMS;
  localparam PHASES = (TERMS + LANES - 1) / LANES;
  localparam PHASE_BITS = PHASES > 1 ? $clog2(PHASES) : 1;
  localparam LAST_PHASE = PHASES - 1;
  localparam OPERAND_BITS = PAIRS > 0 ? IN_BITS + 1 : IN_BITS;
  localparam PRODUCT_BITS = OPERAND_BITS + COEF_BITS;
  localparam SUM_BITS = IN_BITS + COEF_BITS - 1 + $clog2(TAPS + 1);
  localparam NARROW_BITS = 5;  // coefficients up to this wide take no DSP block
  localparam LEVELS = $clog2(LANES);
  localparam LEAVES = 1 << LEVELS;
  localparam DEPTH = LEVELS + 2;  // operands, products, then the adder tree

  generate
    if (TAPS < 1 || TAPS > 256 || SYMMETRIC < 0 || SYMMETRIC > 1) begin : g_bad_taps
      error_taps_must_be_1_to_256_and_symmetric_0_or_1 stop ();
    end
    if (INPUTS < 1 || TAPS % INPUTS != 0 || INPUTS % LINES != 0) begin : g_bad_inputs
      error_taps_must_be_a_multiple_of_inputs_and_inputs_of_lines stop ();
    end
    if (MULTIPLIERS < 0 || MULTIPLIERS > TERMS) begin : g_bad_multipliers
      error_multipliers_must_be_0_to_the_number_of_stored_coefficients stop ();
    end
    if (IN_BITS < 2 || COEF_BITS < 2) begin : g_bad_widths
      error_widths_must_be_at_least_2 stop ();
    end
    if (COMMIT_BANK < 0 || COMMIT_BANK > 1) begin : g_bad_bank
      error_commit_bank_must_be_0_or_1 stop ();
    end
  endgenerate

  wire advance;  // the whole pipeline moves or stalls together

  // A sample stays at the head of the delay line for PHASES clocks.
  reg busy;
  reg [PHASE_BITS-1:0] phase;
  wire last_phase = phase == LAST_PHASE[PHASE_BITS-1:0];
  assign s_axis_tready = advance & (~busy | last_phase);
  wire accept = s_axis_tvalid & s_axis_tready;

  always @(posedge clk) begin
    if (rst) begin
      busy  <= 1'b0;
      phase <= {PHASE_BITS{1'b0}};
    end else if (s_axis_tready) begin
      busy  <= s_axis_tvalid;
      phase <= {PHASE_BITS{1'b0}};
    end else if (advance) begin
      phase <= phase + 1'b1;
    end
  end

  // A commit waits for an edge between two samples, so that no sum mixes old and new coefficients.
  reg  settled;
  wire swap = ~settled & s_axis_tready;
  assign coef_ready = COMMIT_BANK == 1 || settled;

  always @(posedge clk) begin
    if (rst) settled <= 1'b1;
    else if (coef_commit && coef_ready) settled <= 1'b0;
    else if (swap) settled <= 1'b1;
  end

  wire [  IN_BITS-1:0] x[ 0:TAPS-1];
  wire [COEF_BITS-1:0] w[0:TERMS-1];

  genvar j, m, p;
  generate
    for (j = 0; j < TAPS; j = j + 1) begin : g_delay
      reg  [IN_BITS-1:0] sample;
      wire [IN_BITS-1:0] next;
      assign x[j] = sample;
      if (j < INPUTS) begin : g_head
        assign next = s_axis_tdata[(INPUTS-1-j)*IN_BITS+:IN_BITS];
      end else begin : g_later
        assign next = x[j-INPUTS];
      end
      always @(posedge clk) begin
        if (rst) sample <= {IN_BITS{1'b0}};
        else if (accept) sample <= next;
      end
    end

    for (j = 0; j < TERMS; j = j + 1) begin : g_coef
      reg [COEF_BITS-1:0] shadow, committed, active;
      assign w[j] = active;
      always @(posedge clk) if (coef_commit) committed <= shadow;
      always @(posedge clk) begin
        if (rst) begin
          shadow <= {COEF_BITS{1'b0}};
          active <= {COEF_BITS{1'b0}};
        end else begin
          if (coef_write && coef_ready && coef_addr == j) shadow <= coef_data;
          if (swap) active <= COMMIT_BANK == 1 ? committed : shadow;
        end
      end
    end
  endgenerate

  // A registered binary tree: node n is the sum of nodes 2n and 2n + 1, and the leaves are products.
  wire [SUM_BITS-1:0] tree[1:2*LEAVES-1];

  generate
    for (m = 0; m < LANES; m = m + 1) begin : g_multiplier
      wire [IN_BITS-1:0] newer[0:PHASES-1], older[0:PHASES-1];
      wire [COEF_BITS-1:0] coefs[0:PHASES-1];
      for (p = 0; p < PHASES; p = p + 1) begin : g_phase
        localparam USED = p * LANES + m < TERMS;
        localparam TERM = USED ? p * LANES + m : 0;
        localparam MIRROR = TAPS - LINES - TERM + 2 * (TERM % LINES);  // of the same line
        assign newer[p] = x[TERM];
        assign older[p] = TERM < PAIRS ? x[MIRROR] : {IN_BITS{1'b0}};
        assign coefs[p] = USED ? w[TERM] : {COEF_BITS{1'b0}};
      end

      // The taps are chosen before the pre-adder, so that it is shared like the multiplier.
      wire [IN_BITS-1:0] a = newer[phase], b = older[phase];
      reg signed [OPERAND_BITS-1:0] operand;
      reg signed [COEF_BITS-1:0] coef;
      // No wider than it must be: Yosys maps a sign-extending register into an iCE40 DSP wrongly.
      reg [PRODUCT_BITS-1:0] product;
      wire [PRODUCT_BITS-1:0] next_product;
      assign tree[LEAVES+m] = {{(SUM_BITS - PRODUCT_BITS) {product[PRODUCT_BITS-1]}}, product};

      if (MULTIPLIERS == 0) begin : g_constant
        wire unused = &coef;
        constant_multiply #(
            .IN_BITS  (OPERAND_BITS),
            .COEF_BITS(COEF_BITS),
            .OUT_BITS (PRODUCT_BITS),
            .CONSTANT (COEFFICIENTS[m*COEF_BITS+:COEF_BITS])
        ) u_multiply (
            .value  (operand),
            .product(next_product)
        );
      end else if (COEF_BITS <= NARROW_BITS) begin : g_narrow
        narrow_multiply #(
            .IN_BITS  (OPERAND_BITS),
            .COEF_BITS(COEF_BITS)
        ) u_multiply (
            .value  (operand),
            .coef   (coef),
            .product(next_product)
        );
      end else begin : g_loaded
        assign next_product = operand * coef;
      end

      always @(posedge clk) begin
        if (advance) begin
          operand <= $signed(a) + $signed(b);
          coef    <= coefs[phase];
          product <= next_product;
        end
      end
    end

    for (m = LANES; m < LEAVES; m = m + 1) begin : g_empty_leaf
      assign tree[LEAVES+m] = {SUM_BITS{1'b0}};
    end

    for (j = 1; j < LEAVES; j = j + 1) begin : g_adder
      reg [SUM_BITS-1:0] node;
      assign tree[j] = node;
      always @(posedge clk) if (advance) node <= tree[2*j] + tree[2*j+1];
    end
  endgenerate

  // Marks that travel beside the partial sums.
  reg [DEPTH-1:0] is_first, is_last;
  reg [SUM_BITS-1:0] sum;
  reg sum_valid;

  always @(posedge clk) begin
    if (advance) begin
      is_first  <= {is_first[DEPTH-2:0], phase == {PHASE_BITS{1'b0}}};
      is_last   <= {is_last[DEPTH-2:0], busy & last_phase};
      sum       <= PHASES == 1 || is_first[DEPTH-1] ? tree[1] : sum + tree[1];
      sum_valid <= is_last[DEPTH-1];
    end
    if (rst) begin
      is_last   <= {DEPTH{1'b0}};
      sum_valid <= 1'b0;
    end
  end

  wire [OUT_BITS-1:0] result;
  wire overflow;

  round_limit #(
      .IN_BITS (SUM_BITS),
      .SHIFT   (SHIFT),
      .OUT_BITS(OUT_BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_round_limit (
      .value   (sum),
      .result  (result),
      .overflow(overflow)
  );

  skid_buffer #(
      .BITS(OUT_BITS + 1)
  ) u_output (
      .clk    (clk),
      .rst    (rst),
      .s_data ({overflow, result}),
      .s_valid(sum_valid),
      .s_ready(advance),
      .m_data ({m_axis_tuser, m_axis_tdata}),
      .m_valid(m_axis_tvalid),
      .m_ready(m_axis_tready)
  );
endmodule

`default_nettype wire
