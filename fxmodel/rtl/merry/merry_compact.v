// The compact core's MERRY engine. It takes the same steps as `merry`, a bit at a time, with u and v in RAM.
// It has no delay line: it listens as `teq_compact` reads the samples of each term.

`default_nettype none

module merry_compact #(
    parameter TAPS      = 16,  // length of the TEQ
    parameter TERMS     = 8,   // its stored coefficients
    parameter IN_BITS   = 14,  // width of a sample
    parameter COEF_BITS = 12,  // width of a coefficient of the TEQ
    parameter BITS      = 20,  // width of a word of v
    parameter ROUNDING  = 2    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
) (
    input wire clk,  // the clock; everything acts on its rising edge
    input wire rst,  // synchronous reset, active high; it leaves v as it is

    input wire [          5:0] step_exponent,  // log2 of the step, signed
    input wire [2*IN_BITS+3:0] floor,          // added to the power of u
    input wire [         23:0] gear_start,     // the symbol at which the step first halves
    input wire [         23:0] gear_symbols,   // symbols between later halvings
    input wire [          4:0] gears,          // how many times the step halves

    input  wire               taken,        // the TEQ takes a sample on this edge
    input  wire               ends_prefix,  // the next sample is the last of a prefix
    input  wire               ends_symbol,  // it is the last of a symbol
    output wire               ready,        // it may be taken
    output wire               commit,       // the samples after this one meet the coefficients last sent
    input  wire               reading,      // the TEQ reads the samples of a term on this edge
    input  wire [        7:0] read_term,    // which term
    input  wire [IN_BITS-1:0] newer,        // one of its samples, a clock later
    input  wire [IN_BITS-1:0] older,        // the other

    output wire [COEF_BITS-1:0] coefficient,  // w[j], signed
    output wire [          7:0] index,        // j
    output wire                 sending,      // both are new on this edge
    output reg                  excursion,    // the step was too large

    input  wire [     7:0] load_addr,  // the word of v to write
    input  wire [BITS-1:0] load_data,  // its new value
    input  wire            load,       // write it
    input  wire [     7:0] peek_addr,  // the word of v to read
    output reg  [BITS-1:0] peek_data   // its value, a clock later
);
  localparam U_BITS = IN_BITS + 2, GROWTH = $clog2(TERMS + 1), ERROR_SHIFT = BITS > 5 ? BITS - 5 : 0;
  localparam ERROR_BITS = U_BITS + BITS - 1 + GROWTH - ERROR_SHIFT;
  localparam B_BITS = U_BITS > BITS ? U_BITS : BITS, A_BITS = ERROR_BITS > B_BITS ? ERROR_BITS : B_BITS;
  localparam SUM_BITS = A_BITS + B_BITS + GROWTH, RESULT_BITS = (A_BITS > COEF_BITS ? A_BITS : COEF_BITS) + 1;
  localparam TERM_BITS = TERMS > 1 ? $clog2(TERMS) : 1, LAST_TERM = TERMS - 1;
  localparam NORM_SHIFT = BITS - 1, COEF_SHIFT = BITS - COEF_BITS;
  localparam [SUM_BITS-1:0] ONE_SQUARED = {{(SUM_BITS - 1) {1'b0}}, 1'b1} << 2 * NORM_SHIFT;
  localparam ERROR = 0, LEVEL = 1, UPDATE = 2, NORM = 3, RENORM = 4, SEND = 5;
  // A term reads its words, loads them and multiplies. One that ends a sum then shifts it, and uses the result.
  localparam IDLE = 0, GATHER = 1, FETCH = 2, LOAD = 3, MULTIPLY = 4, SHIFT = 5, USE = 6;
  // The longest shift, and then three clocks to round and limit.
  localparam SHIFT_CLOCKS = SUM_BITS + 4;

  reg [SEND:0] phase;  // one bit is set in each
  reg [USE:0] state;
  reg [TERM_BITS-1:0] term;
  reg [7:0] ticks;  // left in this state
  reg sent, last_tick;
  wire begins = taken & ends_symbol;
  wire last_term = term == LAST_TERM[TERM_BITS-1:0];
  wire sums = phase[ERROR] | phase[LEVEL] | phase[NORM];
  wire term_ends = state[USE] | state[MULTIPLY] & last_tick & sums & ~last_term;
  wire unused = &{load_addr, peek_addr};
  assign {ready, commit, sending} = {~ends_symbol | state[IDLE], begins & sent, state[USE] && phase[SEND]};
  assign index = {{(8 - TERM_BITS) {1'b0}}, term};

  // One memory holds the folded samples at the end of the prefix, and u.
  (* no_rw_check *)reg [U_BITS-1:0] mismatches[0:(2<<TERM_BITS)-1];
  reg [U_BITS-1:0] u;
  reg [TERM_BITS-1:0] heard_term, folded_term;
  reg [1:0] hearing;
  reg at_prefix;
  wire [IN_BITS:0] folded;
  wire [U_BITS-1:0] wide_folded = {folded[IN_BITS], folded};
  wire gathering = state[GATHER];

  pre_adder #(
      .TAPS   (TAPS),
      .TERMS  (TERMS),
      .IN_BITS(IN_BITS)
  ) u_pre_adder (
      .clk   (clk),
      .rst   (rst),
      .taken (taken),
      .term  (read_term),
      .newer (newer),
      .older (older),
      .folded(folded)
  );

  always @(posedge clk) begin
    {hearing, folded_term, heard_term} <= {hearing[0], reading, heard_term, read_term[TERM_BITS-1:0]};
    if (taken) at_prefix <= ends_prefix;
    if (hearing[1] && (at_prefix || gathering)) mismatches[{gathering, folded_term}] <= gathering ? u - wide_folded : wide_folded;
    u <= mismatches[gathering?{1'b0, heard_term} : {1'b1, term}];
    if (rst) at_prefix <= 1'b0;
  end

  wire moves_on = state[IDLE] ? begins : gathering ? hearing == 2'b10 : state[FETCH] | state[LOAD] | last_tick;

  always @(posedge clk) begin
    ticks <= state[LOAD] ? B_BITS[7:0] : last_tick ? SHIFT_CLOCKS[7:0] : ticks - 1'b1;
    last_tick <= (state[MULTIPLY] | state[SHIFT]) & ticks == 8'd2;

    if (term_ends) state <= sending && last_term ? 7'd1 << IDLE : 7'd1 << FETCH;
    else if (moves_on) state <= state << 1;
    if (term_ends) term <= last_term ? {TERM_BITS{1'b0}} : term + 1'b1;
    if (state[USE] && last_term) phase <= {phase[RENORM:0], phase[SEND]};
    if (sending) sent <= 1'b1;
    if (rst) {state, phase, sent, last_tick, term} <= {7'd1 << IDLE, 6'd1 << ERROR, {(TERM_BITS + 2) {1'b0}}};
  end

  wire [4:0] gear;

  gearbox u_gearbox (
      .clk         (clk),
      .rst         (rst),
      .begins      (begins),
      .gear_start  (gear_start),
      .gear_symbols(gear_symbols),
      .gears       (gears),
      .gear        (gear)
  );

  (* ram_style = "block", no_rw_check *) reg [BITS-1:0] words[0:(1<<TERM_BITS)-1];
  reg [BITS-1:0] v, new_v;
  reg [A_BITS-1:0] factor;  // the error, and later the norm's shortfall
  reg [7:0] update_shift;
  wire [BITS-1:0] moved, limited;
  wire [SUM_BITS-1:0] sum;
  wire [RESULT_BITS-1:0] result;
  wire [A_BITS-1:0] wide_u = {{(A_BITS - U_BITS) {u[U_BITS-1]}}, u}, wide_v = {{(A_BITS - BITS) {v[BITS-1]}}, v};
  wire moves = phase[UPDATE] || phase[RENORM];

  always @(posedge clk) begin
    if (load || state[USE] && moves) words[load?load_addr[TERM_BITS-1:0] : term] <= load ? load_data : new_v;
    new_v <= moved;
    if (state[FETCH]) v <= words[term];
    peek_data <= words[peek_addr[TERM_BITS-1:0]];
    if (state[USE] && phase[ERROR]) factor <= result[A_BITS-1:0];
    if (state[USE] && phase[NORM]) factor <= {{(A_BITS - BITS) {limited[BITS-1]}}, limited};
    // The level's bits are counted as they are shifted out.
    if (phase[ERROR]) update_shift <= {3'd0, gear} - {{2{step_exponent[5]}}, step_exponent} - ERROR_SHIFT[7:0];
    if (phase[LEVEL] && state[SHIFT] && |sum) update_shift <= update_shift + 1'b1;
    if (phase[NORM] && state[SHIFT] && ticks == SHIFT_CLOCKS[7:0]) excursion <= $signed(sum) < -$signed(ONE_SQUARED >> 2);
  end

  serial_accumulator #(
      .A_BITS  (A_BITS),
      .B_BITS  (B_BITS),
      .SUM_BITS(SUM_BITS),
      .OUT_BITS(RESULT_BITS),
      .ROUNDING(ROUNDING)
  ) u_accumulator (
      .clk(clk),
      .load(state[LOAD]),
      .a(moves ? factor : phase[LEVEL] ? wide_u : wide_v),
      .b(phase[SEND] ? {{(B_BITS - 1) {1'b0}}, 1'b1} : |phase[UPDATE:0] ? wide_u[B_BITS-1:0] : wide_v[B_BITS-1:0]),
      .shift(phase[ERROR] ? ERROR_SHIFT[7:0] : phase[LEVEL] ? 8'd127 : phase[UPDATE] ? update_shift
           : phase[NORM] ? NORM_SHIFT[7:0] : phase[RENORM] ? BITS[7:0] : COEF_SHIFT[7:0]),
      .restart(state[LOAD] && (!sums || term == {TERM_BITS{1'b0}})),
      .start(phase[LEVEL] ? {{(SUM_BITS - 2 * U_BITS) {1'b0}}, floor} : phase[NORM] ? ONE_SQUARED : {SUM_BITS{1'b0}}),
      .multiply(state[MULTIPLY]),
      .sign_next(ticks == 8'd2),
      .negate(phase[NORM]),
      .shifting(state[SHIFT]),
      .sum(sum),
      .result(result)
  );

  merry_limits #(
      .RESULT_BITS(RESULT_BITS),
      .BITS       (BITS),
      .COEF_BITS  (COEF_BITS)
  ) u_limits (
      .result     (result),
      .v          (v),
      .subtract   (phase[UPDATE]),
      .moved      (moved),
      .limited    (limited),
      .coefficient(coefficient)
  );
endmodule

`default_nettype wire
