// The whole front end, from ADC samples to equalised tones. The datasheet is docs/blocks/receiver.md.

`default_nettype none

module receiver #(
    parameter SIZE           = 512,
    parameter PREFIX         = 32,
    parameter IN_BITS        = 14,
    parameter TAPS           = 16,
    parameter SYMMETRIC      = 1,
    parameter TEQ_COEF_BITS  = 12,
    parameter TEQ_BITS       = 18,
    parameter TEQ_SHIFT      = 8,
    parameter TEQ_ROUNDING   = 2,
    parameter TEQ_SATURATE   = 1,
    parameter INPUTS         = 1,
    parameter LINES          = 1,
    parameter MULTIPLIERS    = SYMMETRIC == 1 ? (TAPS / LINES + 1) / 2 * LINES : TAPS,
    parameter integer FFT_IN_SHIFT = -2,
    parameter FFT_SCHEDULE   = 341,
    parameter FFT_BITS       = 20,
    parameter TWIDDLE_BITS   = 16,
    parameter FFT_ROUNDING   = 2,
    parameter FFT_SATURATE   = 1,
    parameter FEQ_COEF_BITS  = 16,
    parameter OUT_BITS       = 16,
    parameter FEQ_ROUNDING   = 2,
    parameter FEQ_SATURATE   = 1,
    parameter MERRY          = 1,
    parameter MERRY_BITS     = 20,
    parameter MERRY_ROUNDING = 2,
    parameter [TAPS*TEQ_COEF_BITS-1:0] COEFFICIENTS = 0
) (
    input wire clk,
    input wire rst,

    input  wire [INPUTS*IN_BITS-1:0] s_axis_tdata,
    input  wire                      s_axis_tvalid,
    output wire                      s_axis_tready,

    output wire [2*OUT_BITS-1:0] m_axis_tdata,   // {im, re}
    output wire [           1:0] m_axis_tuser,   // {this symbol's FFT overflowed, this tone's FEQ did}
    output wire                  m_axis_tlast,
    output wire                  m_axis_tvalid,
    input  wire                  m_axis_tready,

    // Each adapted coefficient as it goes to the TEQ: {register, coefficient}.
    output wire [MERRY_BITS+TEQ_COEF_BITS-1:0] trace_data,
    output wire                                trace_valid,

    input  wire [11:0] s_axil_awaddr,
    input  wire        s_axil_awvalid,
    output wire        s_axil_awready,
    input  wire [31:0] s_axil_wdata,
    input  wire        s_axil_wvalid,
    output wire        s_axil_wready,
    output wire [ 1:0] s_axil_bresp,
    output wire        s_axil_bvalid,
    input  wire        s_axil_bready,
    input  wire [11:0] s_axil_araddr,
    input  wire        s_axil_arvalid,
    output wire        s_axil_arready,
    output wire [31:0] s_axil_rdata,
    output wire [ 1:0] s_axil_rresp,
    output wire        s_axil_rvalid,
    input  wire        s_axil_rready
);
  localparam TONE_BITS = $clog2(SIZE) - 1;

  generate
    if (MERRY < 0 || MERRY > 1 || MERRY == 1 && (MULTIPLIERS == 0 || INPUTS > 1)) begin : g_bad_merry
      error_merry_must_be_0_or_1_and_0_with_constant_coefficients_or_several_inputs stop ();
    end
  endgenerate

  wire run, adapt, freeze, restart, host_commit, teq_write, merry_write, feq_write, coef_ready;
  wire [23:0] delay, gear_start, gear_symbols;
  wire [5:0] step_exponent;
  wire [4:0] gears;
  wire [63:0] floor;
  wire [31:0] feq_real, feq_imag;
  wire [11:0] feq_tone;
  wire [6:0] feq_shift;
  wire [MERRY_BITS-1:0] merry_word;
  wire [64:0] merry_user;
  wire [7:0] merry_addr;
  wire merry_ready, merry_valid, merry_commit, teq_ready;
  wire [TEQ_BITS-1:0] filtered, windowed;
  wire filtered_overflow, filtered_valid, filtered_ready, windowed_last, windowed_valid, windowed_ready;
  wire [2*FFT_BITS-1:0] tone;
  wire tone_overflow, tone_last, tone_valid, tone_ready, equalised_valid;

  // A restart clears the TEQ, MERRY and the prefix remover at once. A sink must get whole packets, so the
  // FFT and the FEQ first finish the symbol that they have begun to offer, and then drop the rest.
  reg finishing, dropping;
  wire owes_tones = m_axis_tvalid & ~(m_axis_tready & m_axis_tlast);  // a packet has no gaps
  wire restarting = restart | finishing | dropping;
  wire clear = rst | restart;
  wire clear_tones = rst | dropping;
  assign m_axis_tvalid = equalised_valid & ~dropping;

  always @(posedge clk) begin
    finishing <= (restart | finishing) & owes_tones;
    dropping  <= (restart | finishing) & ~owes_tones;
    if (rst) {finishing, dropping} <= 2'b00;
  end

  wire adapting = MERRY == 1 && adapt;
  // The TEQ and MERRY take each sample together.
  wire admitting = run & ~restarting;
  wire open = admitting & merry_ready;
  assign s_axis_tready = open & teq_ready;
  assign trace_valid = merry_valid & coef_ready;
  assign s_axil_bresp = 2'b00;
  assign s_axil_rresp = 2'b00;

  // The FFT and the FEQ count for themselves, and registers are wider than most parameters need.
  wire unused = &{windowed_last, tone_last, merry_user, floor, feq_real, feq_imag, feq_tone};

  registers u_registers (
      .clk            (clk),
      .rst            (rst),
      .s_axil_awaddr  (s_axil_awaddr),
      .s_axil_awvalid (s_axil_awvalid),
      .s_axil_awready (s_axil_awready),
      .s_axil_wdata   (s_axil_wdata),
      .s_axil_wvalid  (s_axil_wvalid),
      .s_axil_wready  (s_axil_wready),
      .s_axil_bvalid  (s_axil_bvalid),
      .s_axil_bready  (s_axil_bready),
      .s_axil_araddr  (s_axil_araddr),
      .s_axil_arvalid (s_axil_arvalid),
      .s_axil_arready (s_axil_arready),
      .s_axil_rdata   (s_axil_rdata),
      .s_axil_rvalid  (s_axil_rvalid),
      .s_axil_rready  (s_axil_rready),
      .run            (run),
      .adapt          (adapt),
      .freeze         (freeze),
      .restart        (restart),
      .delay          (delay),
      .step_exponent  (step_exponent),
      .gears          (gears),
      .gear_start     (gear_start),
      .gear_symbols   (gear_symbols),
      .floor          (floor),
      .feq_real       (feq_real),
      .feq_imag       (feq_imag),
      .commit         (host_commit),
      .teq_write      (teq_write),
      .merry_write    (merry_write),
      .feq_write      (feq_write),
      .feq_tone       (feq_tone),
      .feq_shift      (feq_shift),
      .merry_word     ({{(32 - MERRY_BITS) {merry_word[MERRY_BITS-1]}}, merry_word}),
      .teq_overflow   (filtered_valid & filtered_overflow),
      .fft_overflow   (m_axis_tvalid & m_axis_tuser[1] & ~finishing),
      .feq_overflow   (m_axis_tvalid & m_axis_tuser[0] & ~finishing),
      .merry_excursion(merry_valid & merry_user[64])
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
          .load_addr    (s_axil_awaddr[9:2]),
          .load_data    (s_axil_wdata[MERRY_BITS-1:0]),
          .load         (merry_write),
          .peek_addr    (s_axil_araddr[9:2]),
          .peek_data    (merry_word)
      );
    end else begin : g_no_merry
      wire unused_settings = &{
        freeze, step_exponent, gears, gear_start, gear_symbols, merry_write, MERRY_ROUNDING[0]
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
      .coef_addr    (adapting ? merry_addr : s_axil_awaddr[9:2]),
      .coef_data    (adapting ? trace_data[TEQ_COEF_BITS-1:0] : s_axil_wdata[TEQ_COEF_BITS-1:0]),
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
      .SATURATE    (FFT_SATURATE)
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
      .SATURATE (FEQ_SATURATE)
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
