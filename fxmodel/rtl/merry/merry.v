// The MERRY update engine. It has a whole symbol for each update, so one multiplier and one rounding unit do
// every step in turn. docs/reference/arithmetic.md specifies the steps. The datasheet is docs/blocks/merry.md.

`default_nettype none

module merry #(
    parameter SIZE      = 512,  // samples in a symbol, without its prefix
    parameter PREFIX    = 32,   // samples in the cyclic prefix
    parameter TAPS      = 16,   // length of the TEQ
    parameter SYMMETRIC = 1,    // 1 for Sym-MERRY, which adapts only half the coefficients
    parameter IN_BITS   = 14,   // width of a sample
    parameter COEF_BITS = 12,   // width of a coefficient of the TEQ
    parameter BITS      = 20,   // width of a word of v, the engine's own copy of the coefficients
    parameter ROUNDING  = 2,    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter KEEP      = 0     // 1 if a reset leaves v as it is
) (
    input wire clk,  // the clock; everything acts on its rising edge
    input wire rst,  // synchronous reset, active high

    input wire [         23:0] delay,          // samples before the first symbol, as for `prefix`
    input wire                 freeze,         // v holds; read as a symbol's last sample is taken
    input wire [          5:0] step_exponent,  // log2 of the step, signed; read at the same time
    input wire [2*IN_BITS+3:0] floor,          // added to the power of u, so that a quiet symbol makes no huge step
    input wire [         23:0] gear_start,     // the symbol at which the step first halves
    input wire [         23:0] gear_symbols,   // symbols between later halvings
    input wire [          4:0] gears,          // how many times the step halves

    input  wire [IN_BITS-1:0] s_axis_tdata,   // the TEQ's input, signed
    input  wire               s_axis_tvalid,  // a sample is offered
    output wire               s_axis_tready,  // a sample can be taken
    output wire               commit,         // the samples after this one meet the coefficients last sent

    output reg  [COEF_BITS+BITS-1:0] m_axis_tdata,   // {v[j], w[j]}, each signed
    output wire [               7:0] m_axis_tdest,   // j, the coefficient's index
    output wire [              64:0] m_axis_tuser,   // {the step was too large, the error e in 64 signed bits}
    output reg                       m_axis_tvalid,  // a word is offered, one for each j and symbol
    input  wire                      m_axis_tready,  // the sink can take a word

    input  wire [     7:0] load_addr,  // the word of v to write
    input  wire [BITS-1:0] load_data,  // its new value
    input  wire            load,       // write it
    input  wire [     7:0] peek_addr,  // the word of v to read
    output wire [BITS-1:0] peek_data   // its value, with no clock between
);
  localparam TERMS = SYMMETRIC == 1 ? (TAPS + 1) / 2 : TAPS;
  localparam TERM_BITS = TERMS > 1 ? $clog2(TERMS) : 1;
  localparam LAST_TERM = TERMS - 1;
  localparam GROWTH = $clog2(TERMS + 1);
  localparam PERIOD = SIZE + PREFIX;
  localparam POSITION_BITS = $clog2(PERIOD);
  localparam PREFIX_END = PREFIX - 1;
  localparam U_BITS = IN_BITS + 2;
  localparam ERROR_SHIFT = BITS > 5 ? BITS - 5 : 0;
  localparam ERROR_BITS = U_BITS + BITS - 1 + GROWTH - ERROR_SHIFT;
  localparam B_BITS = U_BITS > BITS ? U_BITS : BITS;
  localparam A_BITS = ERROR_BITS > B_BITS ? ERROR_BITS : B_BITS;
  localparam LOW_BITS = A_BITS / 2;
  localparam SUM_BITS = A_BITS + B_BITS + GROWTH;
  // Wide enough that limiting a result first changes nothing that is made from it.
  localparam RESULT_BITS = (A_BITS > COEF_BITS ? A_BITS : COEF_BITS) + 1;
  localparam NORM_SHIFT = BITS - 1;
  localparam COEF_SHIFT = BITS - COEF_BITS;
  localparam [SUM_BITS-1:0] ONE_SQUARED = {{(SUM_BITS - 1) {1'b0}}, 1'b1} << 2 * NORM_SHIFT;

  localparam [2:0] ERROR = 3'd0, LEVEL = 3'd1, UPDATE = 3'd2, NORM = 3'd3, RENORM = 3'd4, SEND = 3'd5;

  generate
    if (TAPS < 1 || TAPS > 256 || SYMMETRIC < 0 || SYMMETRIC > 1) begin : g_bad_taps
      error_taps_must_be_1_to_256_and_symmetric_0_or_1 stop ();
    end
    if (PREFIX < 1 || PREFIX > SIZE || IN_BITS < 2 || BITS < 2 || IN_BITS > 30) begin : g_bad_sizes
      error_prefix_must_be_1_to_size_and_widths_from_2_and_in_bits_to_30 stop ();
    end
  endgenerate

  // The last sample of a symbol waits until the previous symbol's coefficients have left.
  reg [2:0] phase;
  reg idle, sent;
  wire started, ends_symbol;
  wire [POSITION_BITS-1:0] position;
  wire [TERMS*U_BITS-1:0] u;
  wire taken = s_axis_tvalid & s_axis_tready;
  wire begins = taken & ends_symbol;
  assign s_axis_tready = ~ends_symbol | idle;
  assign commit = begins & sent;

  symbol_timer #(
      .PERIOD(PERIOD)
  ) u_timer (
      .clk     (clk),
      .rst     (rst),
      .delay   (delay),
      .taken   (taken),
      .started (started),
      .position(position),
      .last    (ends_symbol)
  );

  mismatch #(
      .TAPS   (TAPS),
      .TERMS  (TERMS),
      .IN_BITS(IN_BITS)
  ) u_mismatch (
      .clk        (clk),
      .rst        (rst),
      .sample     (s_axis_tdata),
      .taken      (taken),
      .ends_prefix(started && position == PREFIX_END[POSITION_BITS-1:0]),
      .ends_symbol(ends_symbol),
      .u          (u)
  );

  // Settings hold for a whole update.
  reg frozen;
  reg [5:0] held_step;
  wire [4:0] gear;
  always @(posedge clk) if (idle) {frozen, held_step} <= {freeze, step_exponent};

  gearbox u_gearbox (
      .clk         (clk),
      .rst         (rst),
      .begins      (begins),
      .gear_start  (gear_start),
      .gear_symbols(gear_symbols),
      .gears       (gears),
      .gear        (gear)
  );

  // Each term of each phase takes eight ticks: a wait for u, operands, product, sum, three to round, and use.
  reg [2:0] tick;
  reg [7:0] term;
  wire term_ends = m_axis_tvalid ? m_axis_tready : tick == 3'd7 && phase != SEND;
  wire phase_ends = term_ends && term == LAST_TERM[7:0];
  assign m_axis_tdest = term;

  always @(posedge clk) begin
    if (!idle && !m_axis_tvalid) tick <= tick + 1'b1;
    if (term_ends) term <= phase_ends ? 8'd0 : term + 1'b1;
    if (phase_ends) phase <= phase == SEND ? ERROR : frozen ? SEND : phase + 1'b1;
    if (phase_ends && phase == SEND) {idle, sent} <= 2'b11;
    if (begins) idle <= 1'b0;
    m_axis_tvalid <= m_axis_tvalid ? ~m_axis_tready : tick == 3'd7 && phase == SEND;
    if (rst) begin
      phase         <= ERROR;
      idle          <= 1'b1;
      tick          <= 3'd0;
      term          <= 8'd0;
      sent          <= 1'b0;
      m_axis_tvalid <= 1'b0;
    end
  end

  wire [BITS-1:0] words[0:TERMS-1];
  reg [BITS-1:0] v, shortfall;
  reg [ERROR_BITS-1:0] error;
  reg signed [A_BITS-1:0] a;
  reg signed [B_BITS-1:0] b;
  // Two halves, added a clock later: a whole product would be the slowest path in the receiver.
  reg signed [LOW_BITS+B_BITS:0] low;
  reg signed [A_BITS-LOW_BITS+B_BITS-1:0] high;
  reg [SUM_BITS-1:0] sum;
  reg [7:0] level_bits, shift;
  reg excursion;
  wire [RESULT_BITS-1:0] result;
  wire [BITS-1:0] moved, limited;
  wire [COEF_BITS-1:0] coefficient;
  wire unused_overflow;
  wire [U_BITS-1:0] u_j = u[term[TERM_BITS-1:0]*U_BITS+:U_BITS];
  wire [A_BITS-1:0] wide_u = {{(A_BITS - U_BITS) {u_j[U_BITS-1]}}, u_j};
  wire [A_BITS-1:0] wide_v = {{(A_BITS - BITS) {v[BITS-1]}}, v};
  wire [SUM_BITS-1:0] wide_product = {{GROWTH{high[A_BITS-LOW_BITS+B_BITS-1]}}, high, {LOW_BITS{1'b0}}}
                                   + {{(SUM_BITS - LOW_BITS - B_BITS - 1) {low[LOW_BITS+B_BITS]}}, low};
  wire summing = term != 8'd0 && (phase == ERROR || phase == LEVEL || phase == NORM);
  wire using = tick == 3'd7;
  assign m_axis_tuser = {excursion, {(64 - ERROR_BITS) {error[ERROR_BITS-1]}}, error};
  assign peek_data = {1'b0, peek_addr} < TERMS[8:0] ? words[peek_addr[TERM_BITS-1:0]] : {BITS{1'b0}};

  integer i;
  always @(posedge clk) begin
    v <= words[term[TERM_BITS-1:0]];
    a <= phase == LEVEL ? wide_u : phase == UPDATE ? {{(A_BITS - ERROR_BITS) {error[ERROR_BITS-1]}}, error} : wide_v;
    b <= phase == NORM ? wide_v[B_BITS-1:0]
       : phase == RENORM ? {{(B_BITS - BITS) {shortfall[BITS-1]}}, shortfall}
       : phase == SEND ? {{(B_BITS - 1) {1'b0}}, 1'b1}
       : wide_u[B_BITS-1:0];
    low <= $signed({1'b0, a[LOW_BITS-1:0]}) * b;
    high <= $signed(a[A_BITS-1:LOW_BITS]) * b;
    if (tick == 3'd2 && !summing) begin
      sum <= phase == LEVEL ? {{(SUM_BITS - 2 * U_BITS) {1'b0}}, floor} : phase == NORM ? ONE_SQUARED : {SUM_BITS{1'b0}};
    end
    if (tick == 3'd3) sum <= phase == NORM ? sum - wide_product : sum + wide_product;

    if (phase == LEVEL) begin
      level_bits <= 8'd0;
      for (i = 0; i < SUM_BITS; i = i + 1) if (sum[i]) level_bits <= i[7:0] + 1'b1;
    end
    case (phase)
      ERROR:   shift <= ERROR_SHIFT[7:0];
      UPDATE:  shift <= level_bits + {3'd0, gear} - {{2{held_step[5]}}, held_step} - ERROR_SHIFT[7:0];
      NORM:    shift <= NORM_SHIFT[7:0];
      RENORM:  shift <= BITS[7:0];
      default: shift <= COEF_SHIFT[7:0];
    endcase

    if (using && phase == ERROR) {excursion, error} <= {1'b0, result[ERROR_BITS-1:0]};
    if (using && phase == NORM) {excursion, shortfall} <= {$signed(sum) < -$signed(ONE_SQUARED >> 2), limited};
    if (using) m_axis_tdata <= {v, coefficient};
  end

  genvar j;
  generate
    for (j = 0; j < TERMS; j = j + 1) begin : g_register
      reg [BITS-1:0] word;
      assign words[j] = word;
      always @(posedge clk) begin
        if (rst && KEEP == 0) word <= {BITS{1'b0}};
        else if (load && load_addr == j) word <= load_data;
        else if (using && term == j && (phase == UPDATE || phase == RENORM)) word <= moved;
      end
    end
  endgenerate

  shift_round #(
      .IN_BITS (SUM_BITS),
      .OUT_BITS(RESULT_BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(1)
  ) u_shift (
      .clk     (clk),
      .advance (1'b1),
      .value   (sum),
      .shift   (shift),
      .result  (result),
      .overflow(unused_overflow)
  );

  merry_limits #(
      .RESULT_BITS(RESULT_BITS),
      .BITS       (BITS),
      .COEF_BITS  (COEF_BITS)
  ) u_limits (
      .result     (result),
      .v          (v),
      .subtract   (phase == UPDATE),
      .moved      (moved),
      .limited    (limited),
      .coefficient(coefficient)
  );
endmodule

`default_nettype wire
