// The whole front end, from ADC samples to equalised tones. The datasheet is docs/blocks/receiver.md.

// `fxmodel export` writes its own values for these macros at the head of this file.
`ifndef RECEIVER_DEFAULTS
`define RECEIVER_SIZE 512
`define RECEIVER_PREFIX 32
`define RECEIVER_IN_BITS 14
`define RECEIVER_TAPS 16
`define RECEIVER_SYMMETRIC 1
`define RECEIVER_TEQ_COEF_BITS 12
`define RECEIVER_TEQ_BITS 18
`define RECEIVER_TEQ_SHIFT 8
`define RECEIVER_TEQ_ROUNDING 2
`define RECEIVER_TEQ_SATURATE 1
`define RECEIVER_INPUTS 1
`define RECEIVER_LINES 1
`define RECEIVER_MULTIPLIERS SYMMETRIC == 1 ? (TAPS / LINES + 1) / 2 * LINES : TAPS
`define RECEIVER_FFT_IN_SHIFT -2
`define RECEIVER_FFT_SCHEDULE 341
`define RECEIVER_FFT_BITS 20
`define RECEIVER_TWIDDLE_BITS 16
`define RECEIVER_FFT_ROUNDING 2
`define RECEIVER_FFT_SATURATE 1
`define RECEIVER_FEQ_COEF_BITS 16
`define RECEIVER_OUT_BITS 16
`define RECEIVER_FEQ_ROUNDING 2
`define RECEIVER_FEQ_SATURATE 1
`define RECEIVER_MERRY 1
`define RECEIVER_MERRY_BITS 20
`define RECEIVER_MERRY_ROUNDING 2
`define RECEIVER_COEFFICIENTS 0
`define RECEIVER_COMPACT 0
`endif

`default_nettype none

module receiver #(
    parameter         SIZE           = `RECEIVER_SIZE,           // samples in a symbol, without its prefix
    parameter         PREFIX         = `RECEIVER_PREFIX,         // samples in the cyclic prefix
    parameter         IN_BITS        = `RECEIVER_IN_BITS,        // width of an ADC code
    parameter         TAPS           = `RECEIVER_TAPS,           // length of the TEQ
    parameter         SYMMETRIC      = `RECEIVER_SYMMETRIC,      // 1 for a symmetric TEQ
    parameter         TEQ_COEF_BITS  = `RECEIVER_TEQ_COEF_BITS,  // the TEQ's COEF_BITS
    parameter         TEQ_BITS       = `RECEIVER_TEQ_BITS,       // the TEQ's OUT_BITS
    parameter         TEQ_SHIFT      = `RECEIVER_TEQ_SHIFT,      // the TEQ's SHIFT
    parameter         TEQ_ROUNDING   = `RECEIVER_TEQ_ROUNDING,   // the TEQ's ROUNDING
    parameter         TEQ_SATURATE   = `RECEIVER_TEQ_SATURATE,   // the TEQ's SATURATE
    parameter         INPUTS         = `RECEIVER_INPUTS,         // the TEQ's INPUTS
    parameter         LINES          = `RECEIVER_LINES,          // the TEQ's LINES
    parameter         MULTIPLIERS    = `RECEIVER_MULTIPLIERS,    // the TEQ's MULTIPLIERS
    parameter integer FFT_IN_SHIFT   = `RECEIVER_FFT_IN_SHIFT,   // the FFT's IN_SHIFT
    parameter         FFT_SCHEDULE   = `RECEIVER_FFT_SCHEDULE,   // the FFT's SCHEDULE
    parameter         FFT_BITS       = `RECEIVER_FFT_BITS,       // the FFT's BITS
    parameter         TWIDDLE_BITS   = `RECEIVER_TWIDDLE_BITS,   // the FFT's TWIDDLE_BITS
    parameter         FFT_ROUNDING   = `RECEIVER_FFT_ROUNDING,   // the FFT's ROUNDING
    parameter         FFT_SATURATE   = `RECEIVER_FFT_SATURATE,   // the FFT's SATURATE
    parameter         FEQ_COEF_BITS  = `RECEIVER_FEQ_COEF_BITS,  // the FEQ's COEF_BITS
    parameter         OUT_BITS       = `RECEIVER_OUT_BITS,       // the FEQ's OUT_BITS
    parameter         FEQ_ROUNDING   = `RECEIVER_FEQ_ROUNDING,   // the FEQ's ROUNDING
    parameter         FEQ_SATURATE   = `RECEIVER_FEQ_SATURATE,   // the FEQ's SATURATE
    parameter         MERRY          = `RECEIVER_MERRY,          // 0 leaves adaptation out
    parameter         MERRY_BITS     = `RECEIVER_MERRY_BITS,     // the MERRY engine's BITS
    parameter         MERRY_ROUNDING = `RECEIVER_MERRY_ROUNDING, // the MERRY engine's ROUNDING

    parameter [TAPS*TEQ_COEF_BITS-1:0] COEFFICIENTS = `RECEIVER_COEFFICIENTS,  // the TEQ's constants

    parameter COMPACT = `RECEIVER_COMPACT  // that of the FFT and the FEQ
) (
    input wire clk,  // the clock; everything acts on its rising edge
    input wire rst,  // synchronous reset, active high

    input  wire [INPUTS*IN_BITS-1:0] s_axis_tdata,   // INPUTS signed ADC codes, the earliest lowest
    input  wire                      s_axis_tvalid,  // a sample is offered
    output wire                      s_axis_tready,  // a sample can be taken

    output wire [2*OUT_BITS-1:0] m_axis_tdata,   // an equalised tone, {im, re}
    output wire [           1:0] m_axis_tuser,   // {this symbol's FFT overflowed, this tone's FEQ did}
    output wire                  m_axis_tlast,   // tone SIZE / 2 - 1, which ends the packet
    output wire                  m_axis_tvalid,  // a tone is offered
    input  wire                  m_axis_tready,  // the sink can take a word

    output wire [MERRY_BITS+TEQ_COEF_BITS-1:0] trace_data,  // {v[j], w[j]} as MERRY sends it to the TEQ
    output wire                                trace_valid, // it is valid; both may be left open

    input  wire [11:0] s_axil_awaddr,   // byte address of a write, a multiple of 4
    input  wire        s_axil_awvalid,  // the address is offered
    output wire        s_axil_awready,  // the address is taken
    input  wire [31:0] s_axil_wdata,    // a whole word; there is no wstrb
    input  wire        s_axil_wvalid,   // the word is offered
    output wire        s_axil_wready,   // the word is taken
    output wire [ 1:0] s_axil_bresp,    // always OKAY
    output wire        s_axil_bvalid,   // the write is done
    input  wire        s_axil_bready,   // the master takes that answer
    input  wire [11:0] s_axil_araddr,   // byte address of a read, a multiple of 4
    input  wire        s_axil_arvalid,  // the address is offered
    output wire        s_axil_arready,  // the address can be taken
    output wire [31:0] s_axil_rdata,    // the word; 0 for what cannot be read
    output wire [ 1:0] s_axil_rresp,    // always OKAY
    output wire        s_axil_rvalid,   // the word is offered
    input  wire        s_axil_rready    // the master takes it
);
  localparam TONE_BITS = $clog2(SIZE) - 1;

  generate
    if (MERRY < 0 || MERRY > 1 || MERRY == 1 && (MULTIPLIERS == 0 || INPUTS > 1)) begin : g_bad_merry
      error_merry_must_be_0_or_1_and_0_with_constant_coefficients_or_several_inputs stop ();
    end
  endgenerate

  wire run, adapt, freeze, host_restart, host_commit, teq_write, merry_write, feq_write, coef_ready;
  wire [23:0] delay, gear_start, gear_symbols;
  wire [ 5:0] step_exponent;
  wire [ 4:0] gears;
  wire [63:0] floor;
  wire [31:0] feq_real, feq_imag;
  wire [11:0] feq_tone;
  wire [6:0] feq_shift;
  wire [MERRY_BITS-1:0] merry_word;
  wire [64:0] merry_user;
  wire [7:0] merry_addr, teq_index, merry_index, peek_index;
  wire [31:0] teq_data, merry_data;
  wire merry_ready, merry_valid, merry_commit, teq_ready;
  wire [TEQ_BITS-1:0] filtered, windowed;
  wire filtered_overflow, filtered_valid, filtered_ready, windowed_last, windowed_valid, windowed_ready;
  wire [2*FFT_BITS-1:0] tone;
  wire tone_overflow, tone_last, tone_valid, tone_ready, equalised_valid;

  // A restart clears the TEQ, MERRY and the prefix remover at once. A sink must get whole packets, so the
  // FFT and the FEQ first finish the symbol that they have begun to offer, and then drop the rest.
  reg restart, finishing, dropping, in_packet;
  wire owes_tones = m_axis_tvalid ? ~(m_axis_tready & m_axis_tlast) : in_packet;
  wire restarting = restart | finishing | dropping;
  wire clear = rst | restart;
  wire clear_tones = rst | dropping;
  assign m_axis_tvalid = equalised_valid & ~dropping;

  always @(posedge clk) begin
    restart   <= host_restart;
    finishing <= (restart | finishing) & owes_tones;
    dropping  <= (restart | finishing) & ~owes_tones;
    in_packet <= owes_tones;
    if (rst) {restart, finishing, dropping, in_packet} <= 4'd0;
  end

  wire adapting = MERRY == 1 && adapt;
  // The TEQ and MERRY take each sample together.
  wire admitting = run & ~restarting;
  wire open = admitting & merry_ready;
  assign s_axis_tready = open & teq_ready;
  assign trace_valid   = merry_valid & coef_ready;

  // The FFT and the FEQ count for themselves, and registers are wider than most parameters need.
  wire unused = &{windowed_last, tone_last, merry_user, floor, feq_real, feq_imag, feq_tone, teq_data, merry_data};

  registers u_registers (
      .clk                      (clk),
      .rst                      (rst),
      .awaddr                   (s_axil_awaddr),
      .awvalid                  (s_axil_awvalid),
      .awready                  (s_axil_awready),
      .wdata                    (s_axil_wdata),
      .wvalid                   (s_axil_wvalid),
      .wready                   (s_axil_wready),
      .bresp                    (s_axil_bresp),
      .bvalid                   (s_axil_bvalid),
      .bready                   (s_axil_bready),
      .araddr                   (s_axil_araddr),
      .arvalid                  (s_axil_arvalid),
      .arready                  (s_axil_arready),
      .rdata                    (s_axil_rdata),
      .rresp                    (s_axil_rresp),
      .rvalid                   (s_axil_rvalid),
      .rready                   (s_axil_rready),
      .control_run              (run),
      .control_adapt            (adapt),
      .control_freeze           (freeze),
      .command_restart          (host_restart),
      .command_commit           (host_commit),
      .overflow_teq             (filtered_valid & filtered_overflow),
      .overflow_fft             (m_axis_tvalid & m_axis_tuser[1] & ~finishing),
      .overflow_feq             (m_axis_tvalid & m_axis_tuser[0] & ~finishing),
      .overflow_merry           (merry_valid & merry_user[64]),
      .delay                    (delay),
      .step_exponent            (step_exponent),
      .step_gears               (gears),
      .gear_start               (gear_start),
      .gear_symbols             (gear_symbols),
      .floor_low                (floor[31:0]),
      .floor_high               (floor[63:32]),
      .feq_real                 (feq_real),
      .feq_imag                 (feq_imag),
      .feq_write_strobe         (feq_write),
      .feq_write_shift          (feq_shift),
      .feq_write_tone           (feq_tone),
      .teq_coef_strobe          (teq_write),
      .teq_coef_index           (teq_index),
      .teq_coef                 (teq_data),
      .merry_register_strobe    (merry_write),
      .merry_register_index     (merry_index),
      .merry_register           (merry_data),
      .merry_register_read_index(peek_index),
      .merry_register_read      ({{(32 - MERRY_BITS) {merry_word[MERRY_BITS-1]}}, merry_word})
  );

  generate
    if (MERRY == 1) begin : g_merry
      merry #(
          .SIZE     (SIZE),
          .PREFIX   (PREFIX),
          .TAPS     (TAPS),
          .SYMMETRIC(SYMMETRIC),
          .IN_BITS  (IN_BITS),
          .COEF_BITS(TEQ_COEF_BITS),
          .BITS     (MERRY_BITS),
          .ROUNDING (MERRY_ROUNDING)
      ) u_merry (
          .clk          (clk),
          .rst          (clear),
          .delay        (delay),
          .freeze       (freeze),
          .step_exponent(step_exponent),
          .floor        (floor[2*IN_BITS+3:0]),
          .gear_start   (gear_start),
          .gear_symbols (gear_symbols),
          .gears        (gears),
          .s_axis_tdata (s_axis_tdata[IN_BITS-1:0]),
          .s_axis_tvalid(s_axis_tvalid & admitting & adapt & teq_ready),
          .s_axis_tready(merry_ready),
          .commit       (merry_commit),
          .m_axis_tdata (trace_data),
          .m_axis_tdest (merry_addr),
          .m_axis_tuser (merry_user),
          .m_axis_tvalid(merry_valid),
          .m_axis_tready(coef_ready),
          .load_addr    (merry_index),
          .load_data    (merry_data[MERRY_BITS-1:0]),
          .load         (merry_write),
          .peek_addr    (peek_index),
          .peek_data    (merry_word)
      );
    end else begin : g_no_merry
      wire unused_settings = &{
        freeze, step_exponent, gears, gear_start, gear_symbols, merry_write, merry_index, peek_index, MERRY_ROUNDING[0]
      };
      assign merry_ready = 1'b1;
      assign {merry_valid, merry_commit, merry_addr, merry_user} = 75'd0;
      assign {merry_word, trace_data} = {(2 * MERRY_BITS + TEQ_COEF_BITS) {1'b0}};
    end
  endgenerate

  teq #(
      .TAPS        (TAPS),
      .SYMMETRIC   (SYMMETRIC),
      .IN_BITS     (IN_BITS),
      .COEF_BITS   (TEQ_COEF_BITS),
      .OUT_BITS    (TEQ_BITS),
      .SHIFT       (TEQ_SHIFT),
      .ROUNDING    (TEQ_ROUNDING),
      .SATURATE    (TEQ_SATURATE),
      .INPUTS      (INPUTS),
      .LINES       (LINES),
      .MULTIPLIERS (MULTIPLIERS),
      .COEFFICIENTS(COEFFICIENTS),
      .COMMIT_BANK (1)
  ) u_teq (
      .clk          (clk),
      .rst          (clear),
      .s_axis_tdata (s_axis_tdata),
      .s_axis_tvalid(s_axis_tvalid & open),
      .s_axis_tready(teq_ready),
      .m_axis_tdata (filtered),
      .m_axis_tuser (filtered_overflow),
      .m_axis_tvalid(filtered_valid),
      .m_axis_tready(filtered_ready),
      .coef_addr    (adapting ? merry_addr : teq_index),
      .coef_data    (adapting ? trace_data[TEQ_COEF_BITS-1:0] : teq_data[TEQ_COEF_BITS-1:0]),
      .coef_write   (adapting ? merry_valid : teq_write),
      .coef_commit  (adapting ? merry_commit : host_commit),
      .coef_ready   (coef_ready)
  );

  prefix #(
      .SIZE  (SIZE),
      .PREFIX(PREFIX),
      .BITS  (TEQ_BITS)
  ) u_prefix (
      .clk          (clk),
      .rst          (clear),
      .delay        (delay),
      .s_axis_tdata (filtered),
      .s_axis_tvalid(filtered_valid),
      .s_axis_tready(filtered_ready),
      .m_axis_tdata (windowed),
      .m_axis_tlast (windowed_last),
      .m_axis_tvalid(windowed_valid),
      .m_axis_tready(windowed_ready)
  );

  fft #(
      .SIZE        (SIZE),
      .IN_BITS     (TEQ_BITS),
      .IN_SHIFT    (FFT_IN_SHIFT),
      .SCHEDULE    (FFT_SCHEDULE),
      .BITS        (FFT_BITS),
      .TWIDDLE_BITS(TWIDDLE_BITS),
      .ROUNDING    (FFT_ROUNDING),
      .SATURATE    (FFT_SATURATE),
      .COMPACT     (COMPACT)
  ) u_fft (
      .clk          (clk),
      .rst          (clear_tones),
      .s_axis_tdata (windowed),
      .s_axis_tvalid(windowed_valid),
      .s_axis_tready(windowed_ready),
      .m_axis_tdata (tone),
      .m_axis_tuser (tone_overflow),
      .m_axis_tlast (tone_last),
      .m_axis_tvalid(tone_valid),
      .m_axis_tready(tone_ready)
  );

  feq #(
      .TONES    (SIZE / 2),
      .IN_BITS  (FFT_BITS),
      .COEF_BITS(FEQ_COEF_BITS),
      .OUT_BITS (OUT_BITS),
      .ROUNDING (FEQ_ROUNDING),
      .SATURATE (FEQ_SATURATE),
      .COMPACT  (COMPACT)
  ) u_feq (
      .clk          (clk),
      .rst          (clear_tones),
      .s_axis_tdata (tone),
      .s_axis_tuser (tone_overflow),
      .s_axis_tvalid(tone_valid),
      .s_axis_tready(tone_ready),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tuser (m_axis_tuser),
      .m_axis_tlast (m_axis_tlast),
      .m_axis_tvalid(equalised_valid),
      .m_axis_tready(m_axis_tready),
      .table_addr   (feq_tone[TONE_BITS-1:0]),
      .table_data   ({feq_shift, feq_imag[FEQ_COEF_BITS-1:0], feq_real[FEQ_COEF_BITS-1:0]}),
      .table_write  (feq_write)
  );
endmodule

`default_nettype wire
