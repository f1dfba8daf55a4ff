// The front end as a modem's firmware needs it: all that depends on the line is a register.
// The datasheet is docs/blocks/core.md.

`default_nettype none

module fxmodel_core #(
    parameter SIZE           = 512,  // samples in a symbol, without its prefix
    parameter PREFIX         = 32,   // samples in the cyclic prefix, when it is on
    parameter IN_BITS        = 14,   // width of an ADC code
    parameter TAPS           = 16,   // length of the TEQ
    parameter SYMMETRIC      = 1,    // 1 for a symmetric TEQ
    parameter TEQ_COEF_BITS  = 12,   // width of a coefficient of the TEQ
    parameter TEQ_BITS       = 18,   // width of its output
    parameter TEQ_ROUNDING   = 2,    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter TEQ_SATURATE   = 1,    // 1 saturates on overflow, and 0 wraps
    parameter FFT_BITS       = 20,   // width of each part of a word in the FFT
    parameter TWIDDLE_BITS   = 16,   // width of each part of a twiddle factor
    parameter FFT_ROUNDING   = 2,    // as for the TEQ
    parameter FFT_SATURATE   = 1,    // as for the TEQ
    parameter FEQ_COEF_BITS  = 16,   // width of each part of a gain of the FEQ
    parameter OUT_BITS       = 16,   // width of each part of an equalised tone
    parameter FEQ_ROUNDING   = 2,    // as for the TEQ
    parameter FEQ_SATURATE   = 1,    // as for the TEQ
    parameter MERRY          = 1,    // 0 leaves adaptation out
    parameter MERRY_BITS     = 20,   // width of a word of MERRY's own copy of the coefficients
    parameter MERRY_ROUNDING = 2,    // as for the TEQ
    parameter COMPACT        = 0,    // 1 shares everything in time, and works in RAM

    parameter MULTIPLIERS = SYMMETRIC == 1 ? (TAPS + 1) / 2 : TAPS  // in the streaming TEQ; fewer are shared in time
) (
    input wire clk,  // the clock; everything acts on its rising edge
    input wire rst,  // synchronous reset, active high

    input  wire [(IN_BITS+7)/8*8-1:0] s_axis_tdata,   // a signed ADC code in the low bits; the rest are ignored
    input  wire                       s_axis_tvalid,  // a sample is offered
    output wire                       s_axis_tready,  // a sample can be taken

    output wire [(OUT_BITS+7)/8*16-1:0] m_axis_tdata,   // a tone, {im, re}, each sign-extended to whole bytes
    output wire [                  1:0] m_axis_tuser,   // {this symbol's FFT overflowed, this tone's FEQ did}
    output wire                         m_axis_tlast,   // tone SIZE / 2 - 1, which ends the packet
    output wire                         m_axis_tvalid,  // a tone is offered
    input  wire                         m_axis_tready,  // the sink can take a word

    output reg        irq,           // an enabled bit of EVENTS is set
    output reg [10:0] gain,          // {exponent, mantissa} for the amplifier in front of the ADC
    output reg [19:0] message,       // the last word written to MESSAGE, for the modem's transmitter
    output reg        message_valid, // high for a clock after each such write

    input  wire [16:0] s_axil_awaddr,   // byte address of a write
    input  wire [ 2:0] s_axil_awprot,   // ignored
    input  wire        s_axil_awvalid,  // the address is offered
    output wire        s_axil_awready,  // the address is taken
    input  wire [31:0] s_axil_wdata,    // the word
    input  wire [ 3:0] s_axil_wstrb,    // the bytes of it to write
    input  wire        s_axil_wvalid,   // the word is offered
    output wire        s_axil_wready,   // the word is taken
    input  wire [16:0] s_axil_araddr,   // byte address of a read
    input  wire [ 2:0] s_axil_arprot,   // ignored
    input  wire        s_axil_arvalid,  // the address is offered
    output wire        s_axil_arready,  // the address is taken
    output wire [ 1:0] s_axil_bresp,    // OKAY, or SLVERR if nothing was written
    output wire        s_axil_bvalid,   // the write is done
    input  wire        s_axil_bready,   // the master takes that answer
    output wire [31:0] s_axil_rdata,    // the word
    output wire [ 1:0] s_axil_rresp,    // OKAY, or SLVERR for what cannot be read
    output wire        s_axil_rvalid,   // the word is offered
    input  wire        s_axil_rready    // the master takes it
);
  localparam ORDER = $clog2(SIZE);
  localparam TERMS = SYMMETRIC == 1 ? (TAPS + 1) / 2 : TAPS;
  localparam SUM_BITS = IN_BITS + TEQ_COEF_BITS - 1 + $clog2(TAPS + 1);
  localparam SIGN_BITS = (OUT_BITS + 7) / 8 * 8 - OUT_BITS + 1;
  localparam MODES = TEQ_ROUNDING | TEQ_SATURATE << 3 | FFT_ROUNDING << 4 | FFT_SATURATE << 7 | FEQ_ROUNDING << 8 | FEQ_SATURATE << 11;

  generate
    if (MERRY < 0 || MERRY > 1 || MULTIPLIERS < 1 || PREFIX < 0 || PREFIX > SIZE) begin : g_bad_parameters
      error_merry_must_be_0_or_1_and_multipliers_from_1_and_prefix_0_to_size stop ();
    end
  endgenerate

  // What the bus has written.
  wire commit, timed_commit, record, clear, next_prefix, next_adapt, next_bank;
  wire teq_write, merry_write, feq_write, feq_bank, message_write;
  wire [15:0] commit_after, alarm, next_delay, gear_start, gear_symbols;
  wire [5:0] next_teq_shift, step_exponent;
  wire [6:0] next_in_shift, feq_shift;
  wire [12:0] next_schedule, tone_index;
  wire [10:0] next_gain;
  wire [ 4:0] gears;
  wire [63:0] floor;
  wire [31:0] feq_real, feq_imag, teq_data, merry_data;
  wire [11:0] feq_tone;
  wire [7:0] teq_index, merry_index, peek_index;
  wire [13:0] code_index;
  wire [19:0] next_message;
  wire [2:0] events, enabled;

  // What it can read.
  wire running, busy, rings;
  wire [15:0] symbols, clips;
  wire [31:0] adc_peak, teq_peak, fft_peak, unused_peak, code_word, tone_word;
  wire [7:0] teq_overflows, fft_overflows, feq_overflows;
  wire [MERRY_BITS-1:0] merry_word;

  // The streams, from the input to the output.
  wire [IN_BITS-1:0] code = s_axis_tdata[IN_BITS-1:0];
  wire taken = s_axis_tvalid & s_axis_tready;
  wire apply, code_last, ends_prefix, teq_ready, merry_ready, merry_valid, merry_commit, excursion, reading;
  wire [15:0] code_symbol;
  wire [1:0] code_tag, window_tag;
  wire [TEQ_COEF_BITS-1:0] adapted;
  wire [7:0] adapted_index, read_term;
  wire [IN_BITS-1:0] newer, older;
  wire [SUM_BITS-1:0] sum;
  wire sum_valid, sum_ready, filtered_overflow, filtered_valid, window_valid, window_ready;
  wire [TEQ_BITS-1:0] filtered, window;
  wire [2*FFT_BITS-1:0] tone;
  wire tone_overflow, tone_last, tone_valid, tone_ready;
  wire [OUT_BITS-1:0] re, im;
  wire given = m_axis_tvalid & m_axis_tready;

  // The TEQ and MERRY take each sample together.
  assign s_axis_tready = running & merry_ready & teq_ready;
  assign m_axis_tdata  = {{SIGN_BITS{im[OUT_BITS-1]}}, im[OUT_BITS-2:0], {SIGN_BITS{re[OUT_BITS-1]}}, re[OUT_BITS-2:0]};

  // Each setting changes as the last sample before a commit passes the place where it is used.
  reg adapting, bank;
  reg [ORDER+6:0] fft_scaling;
  reg [3:0] banks;  // of the symbols inside the FFT
  reg [1:0] newest, oldest;
  wire window_ends = window_valid & window_ready & window_tag[1];

  always @(posedge clk) begin
    if (apply) {adapting, gain} <= {MERRY == 1 && next_adapt && next_prefix, next_gain};
    if (!running || window_ends && window_tag[0]) {bank, fft_scaling} <= {next_bank, next_schedule[ORDER-1:0], next_in_shift};
    if (window_ends) banks[newest] <= bank;
    if (window_ends) newest <= newest + 1'b1;
    if (tone_valid && tone_ready && tone_last) oldest <= oldest + 1'b1;
    if (message_write) message <= next_message;
    message_valid <= message_write;
    irq <= |(events & enabled);
    if (rst) {adapting, newest, oldest, message_valid, irq, gain} <= {7'd0, 11'd16};
  end

  // Registers are wider than most parameters need.
  wire unused = &{s_axis_tdata, floor, feq_real, feq_imag, feq_tone, teq_data, merry_data, next_schedule, code_index, tone_index};

  core_registers #(
      .TEQ_COEF_WORDS      (TERMS),
      .MERRY_REGISTER_WORDS(MERRY * TERMS),
      .TONES_WORDS         (SIZE),
      .SAMPLES_WORDS       (2 * SIZE)
  ) u_registers (
      .clk                      (clk),
      .rst                      (rst),
      .awaddr                   (s_axil_awaddr),
      .awprot                   (s_axil_awprot),
      .awvalid                  (s_axil_awvalid),
      .awready                  (s_axil_awready),
      .wdata                    (s_axil_wdata),
      .wstrb                    (s_axil_wstrb),
      .wvalid                   (s_axil_wvalid),
      .wready                   (s_axil_wready),
      .araddr                   (s_axil_araddr),
      .arprot                   (s_axil_arprot),
      .arvalid                  (s_axil_arvalid),
      .arready                  (s_axil_arready),
      .bresp                    (s_axil_bresp),
      .bvalid                   (s_axil_bvalid),
      .bready                   (s_axil_bready),
      .rdata                    (s_axil_rdata),
      .rresp                    (s_axil_rresp),
      .rvalid                   (s_axil_rvalid),
      .rready                   (s_axil_rready),
      .build_frame_read         (SIZE | PREFIX << 16),
      .build_teq_read           (TAPS | SYMMETRIC << 9 | MERRY << 10 | IN_BITS << 20 | MERRY_BITS << 26),
      .build_bits_read          (TEQ_COEF_BITS | TEQ_BITS << 6 | FFT_BITS << 12 | TWIDDLE_BITS << 18 | FEQ_COEF_BITS << 24),
      .build_modes_read         (MODES | MERRY_ROUNDING << 12 | OUT_BITS << 16),
      .build_sharing_read       (MULTIPLIERS | COMPACT << 9),
      .command_commit           (commit),
      .command_timed_commit     (timed_commit),
      .command_record           (record),
      .command_clear            (clear),
      .status_running           (running),
      .status_busy              (busy),
      .events_alarm             (rings),
      .events_overrun           (running & s_axis_tvalid & ~s_axis_tready),
      .events_excursion         (merry_valid & excursion),
      .events_alarm_seen        (events[0]),
      .events_overrun_seen      (events[1]),
      .events_excursion_seen    (events[2]),
      .irq_enable               (enabled),
      .commit_after             (commit_after),
      .alarm                    (alarm),
      .message_strobe           (message_write),
      .message                  (next_message),
      .mode_prefix              (next_prefix),
      .mode_adapt               (next_adapt),
      .mode_bank                (next_bank),
      .delay                    (next_delay),
      .teq_shift                (next_teq_shift),
      .fft_scaling_in_shift     (next_in_shift),
      .fft_scaling_schedule     (next_schedule),
      .gain_mantissa            (next_gain[4:0]),
      .gain_exponent            (next_gain[10:5]),
      .step_exponent            (step_exponent),
      .step_gears               (gears),
      .gear_start               (gear_start),
      .gear_symbols             (gear_symbols),
      .floor_low                (floor[31:0]),
      .floor_high               (floor[63:32]),
      .symbols                  (symbols),
      .adc_peak                 (adc_peak),
      .teq_peak                 (teq_peak),
      .fft_peak                 (fft_peak),
      .clips                    (clips),
      .overflows_teq            (teq_overflows),
      .overflows_fft            (fft_overflows),
      .overflows_feq            (feq_overflows),
      .feq_real                 (feq_real),
      .feq_imag                 (feq_imag),
      .feq_write_strobe         (feq_write),
      .feq_write_shift          (feq_shift),
      .feq_write_tone           (feq_tone),
      .feq_write_bank           (feq_bank),
      .teq_coef_strobe          (teq_write),
      .teq_coef_index           (teq_index),
      .teq_coef                 (teq_data),
      .tones_read_index         (tone_index),
      .tones_read               (tone_word),
      .samples_read_index       (code_index),
      .samples_read             (code_word),
      .merry_register_strobe    (merry_write),
      .merry_register_index     (merry_index),
      .merry_register           (merry_data),
      .merry_register_read_index(peek_index),
      .merry_register_read      ({{(32 - MERRY_BITS) {merry_word[MERRY_BITS-1]}}, merry_word})
  );

  framer #(
      .SIZE  (SIZE),
      .PREFIX(PREFIX)
  ) u_framer (
      .clk         (clk),
      .rst         (rst),
      .commit      (commit),
      .timed_commit(timed_commit),
      .commit_after(commit_after),
      .next_delay  (next_delay),
      .next_prefix (next_prefix),
      .taken       (taken),
      .running     (running),
      .busy        (busy),
      .apply       (apply),
      .ends_prefix (ends_prefix),
      .ends        (code_last),
      .tag         (code_tag),
      .symbol      (code_symbol)
  );

  generate
    // A commit starts MERRY's timing and its step afresh, and drops the update of the symbol that just ended.
    if (MERRY == 1 && COMPACT == 1) begin : g_compact_merry
      merry_compact #(
          .TAPS     (TAPS),
          .TERMS    (TERMS),
          .IN_BITS  (IN_BITS),
          .COEF_BITS(TEQ_COEF_BITS),
          .BITS     (MERRY_BITS),
          .ROUNDING (MERRY_ROUNDING)
      ) u_merry (
          .clk          (clk),
          .rst          (rst | apply),
          .step_exponent(step_exponent),
          .floor        (floor[2*IN_BITS+3:0]),
          .gear_start   ({8'd0, gear_start}),
          .gear_symbols ({8'd0, gear_symbols}),
          .gears        (gears),
          .taken        (taken & adapting),
          .ends_prefix  (ends_prefix),
          .ends_symbol  (code_last),
          .ready        (merry_ready),
          .commit       (merry_commit),
          .reading      (reading),
          .read_term    (read_term),
          .newer        (newer),
          .older        (older),
          .coefficient  (adapted),
          .index        (adapted_index),
          .sending      (merry_valid),
          .excursion    (excursion),
          .load_addr    (merry_index),
          .load_data    (merry_data[MERRY_BITS-1:0]),
          .load         (merry_write),
          .peek_addr    (peek_index),
          .peek_data    (merry_word)
      );
    end else if (MERRY == 1) begin : g_merry
      wire [MERRY_BITS-1:0] unused_word;
      wire [63:0] unused_error;
      wire unused_terms = &{ends_prefix, reading, read_term, newer, older};

      merry #(
          .KEEP     (1),
          .SIZE     (SIZE),
          .PREFIX   (PREFIX),
          .TAPS     (TAPS),
          .SYMMETRIC(SYMMETRIC),
          .BITS     (MERRY_BITS),
          .ROUNDING (MERRY_ROUNDING),
          .IN_BITS  (IN_BITS),
          .COEF_BITS(TEQ_COEF_BITS)
      ) u_merry (
          .clk          (clk),
          .rst          (rst | apply),
          .delay        ({8'd0, next_delay}),
          .freeze       (1'b0),
          .step_exponent(step_exponent),
          .floor        (floor[2*IN_BITS+3:0]),
          .gear_start   ({8'd0, gear_start}),
          .gear_symbols ({8'd0, gear_symbols}),
          .gears        (gears),
          .s_axis_tdata (code),
          .s_axis_tvalid(s_axis_tvalid & adapting & teq_ready),
          .s_axis_tready(merry_ready),
          .commit       (merry_commit),
          .m_axis_tdata ({unused_word, adapted}),
          .m_axis_tdest (adapted_index),
          .m_axis_tuser ({excursion, unused_error}),
          .m_axis_tvalid(merry_valid),
          .m_axis_tready(1'b1),
          .load_addr    (merry_index),
          .load_data    (merry_data[MERRY_BITS-1:0]),
          .load         (merry_write),
          .peek_addr    (peek_index),
          .peek_data    (merry_word)
      );
    end else begin : g_no_merry
      wire unused_settings = &{step_exponent, gears, gear_start, gear_symbols, merry_write, merry_index, peek_index};
      wire unused_terms = &{ends_prefix, reading, read_term, newer, older};
      assign {merry_ready, merry_valid, merry_commit, adapted_index, excursion} = {1'b1, 11'd0};
      assign {merry_word, adapted} = {(MERRY_BITS + TEQ_COEF_BITS) {1'b0}};
    end
  endgenerate

  // The TEQ gives its exact sum, which `scaler` rounds.
  wire offered = s_axis_tvalid & running & merry_ready;
  wire [7:0] coef_addr = adapting ? adapted_index : teq_index;
  wire [TEQ_COEF_BITS-1:0] coef_data = adapting ? adapted : teq_data[TEQ_COEF_BITS-1:0];
  wire coef_write = adapting ? merry_valid : teq_write;

  generate
    if (COMPACT == 1) begin : g_compact_teq
      teq_compact #(
          .TAPS     (TAPS),
          .TERMS    (TERMS),
          .IN_BITS  (IN_BITS),
          .COEF_BITS(TEQ_COEF_BITS),
          .SUM_BITS (SUM_BITS)
      ) u_teq (
          .clk        (clk),
          .rst        (rst),
          .sample     (code),
          .valid      (offered),
          .ready      (teq_ready),
          .sum        (sum),
          .sum_valid  (sum_valid),
          .sum_ready  (sum_ready),
          .coef_addr  (coef_addr),
          .coef_data  (coef_data),
          .coef_write (coef_write),
          .coef_commit(apply | merry_commit),
          .reading    (reading),
          .term       (read_term),
          .newer      (newer),
          .older      (older)
      );
    end else begin : g_teq
      wire unused_overflow, unused_coef_ready;
      assign {reading, read_term, newer, older} = {(2 * IN_BITS + 9) {1'b0}};

      teq #(
          .TAPS       (TAPS),
          .SYMMETRIC  (SYMMETRIC),
          .IN_BITS    (IN_BITS),
          .COEF_BITS  (TEQ_COEF_BITS),
          .OUT_BITS   (SUM_BITS),
          .SHIFT      (0),
          .SATURATE   (0),
          .MULTIPLIERS(MULTIPLIERS),
          .COMMIT_BANK(1)
      ) u_teq (
          .clk          (clk),
          .rst          (rst),
          .s_axis_tdata (code),
          .s_axis_tvalid(offered),
          .s_axis_tready(teq_ready),
          .m_axis_tdata (sum),
          .m_axis_tuser (unused_overflow),
          .m_axis_tvalid(sum_valid),
          .m_axis_tready(sum_ready),
          .coef_addr    (coef_addr),
          .coef_data    (coef_data),
          .coef_write   (coef_write),
          .coef_commit  (apply | merry_commit),
          .coef_ready   (unused_coef_ready)
      );
    end
  endgenerate

  scaler #(
      .HELD_BITS(COMPACT == 1 ? 1 : 4),
      .SUM_BITS (SUM_BITS),
      .OUT_BITS (TEQ_BITS),
      .ROUNDING (TEQ_ROUNDING),
      .SATURATE (TEQ_SATURATE)
  ) u_scaler (
      .clk          (clk),
      .rst          (rst),
      .running      (running),
      .next_shift   (next_teq_shift),
      .entered      (taken),
      .entered_tag  (code_tag),
      .sum          (sum),
      .sum_valid    (sum_valid),
      .sum_ready    (sum_ready),
      .rounded      (filtered),
      .overflow     (filtered_overflow),
      .rounded_valid(filtered_valid),
      .sample       (window),
      .tag          (window_tag),
      .valid        (window_valid),
      .ready        (window_ready)
  );

  fft #(
      .SIZE        (SIZE),
      .IN_BITS     (TEQ_BITS),
      .BITS        (FFT_BITS),
      .TWIDDLE_BITS(TWIDDLE_BITS),
      .SCHEDULE    (0),
      .RUN_TIME    (1),
      .COMPACT     (COMPACT),
      .ROUNDING    (FFT_ROUNDING),
      .SATURATE    (FFT_SATURATE)
  ) u_fft (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata ({fft_scaling, window}),
      .s_axis_tvalid(window_valid),
      .s_axis_tready(window_ready),
      .m_axis_tdata (tone),
      .m_axis_tuser (tone_overflow),
      .m_axis_tlast (tone_last),
      .m_axis_tvalid(tone_valid),
      .m_axis_tready(tone_ready)
  );

  feq #(
      .TONES    (SIZE / 2),
      .BANKS    (2),
      .COMPACT  (COMPACT),
      .IN_BITS  (FFT_BITS),
      .COEF_BITS(FEQ_COEF_BITS),
      .OUT_BITS (OUT_BITS),
      .ROUNDING (FEQ_ROUNDING),
      .SATURATE (FEQ_SATURATE)
  ) u_feq (
      .clk          (clk),
      .rst          (rst),
      .s_axis_tdata (tone),
      .s_axis_tuser ({banks[oldest], tone_overflow}),
      .s_axis_tvalid(tone_valid),
      .s_axis_tready(tone_ready),
      .m_axis_tdata ({im, re}),
      .m_axis_tuser (m_axis_tuser),
      .m_axis_tlast (m_axis_tlast),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .table_addr   ({feq_bank, feq_tone[ORDER-2:0]}),
      .table_data   ({feq_shift, feq_imag[FEQ_COEF_BITS-1:0], feq_real[FEQ_COEF_BITS-1:0]}),
      .table_write  (feq_write)
  );

  recorder #(
      .SIZE    (SIZE),
      .IN_BITS (IN_BITS),
      .OUT_BITS(OUT_BITS)
  ) u_recorder (
      .clk        (clk),
      .rst        (rst),
      .alarm      (alarm),
      .record     (record),
      .code       (code),
      .code_valid (taken),
      .code_last  (code_last),
      .code_symbol(code_symbol),
      .tone       ({im, re}),
      .tone_valid (given),
      .symbols    (symbols),
      .rings      (rings),
      .code_index (code_index[ORDER:0]),
      .code_word  (code_word),
      .tone_index (tone_index[ORDER-1:0]),
      .tone_word  (tone_word)
  );

  meter #(
      .BITS      (IN_BITS),
      .COUNT_BITS(16)
  ) u_adc_meter (
      .clk    (clk),
      .clear  (rst | clear),
      .valid  (taken),
      .word   (code),
      .counted(code[IN_BITS-2:0] == {(IN_BITS - 1) {~code[IN_BITS-1]}}),
      .peak   (adc_peak),
      .count  (clips)
  );

  meter #(
      .BITS(TEQ_BITS)
  ) u_teq_meter (
      .clk    (clk),
      .clear  (rst | clear),
      .valid  (filtered_valid),
      .word   (filtered),
      .counted(filtered_overflow),
      .peak   (teq_peak),
      .count  (teq_overflows)
  );

  meter #(
      .BITS(FFT_BITS)
  ) u_fft_meter (
      .clk    (clk),
      .clear  (rst | clear),
      .valid  (tone_valid & tone_ready),
      .word   (tone[FFT_BITS-1:0]),
      .counted(tone_overflow & tone_last),
      .peak   (fft_peak),
      .count  (fft_overflows)
  );

  meter #(
      .BITS(2)
  ) u_feq_meter (
      .clk    (clk),
      .clear  (rst | clear),
      .valid  (given),
      .word   (2'b00),
      .counted(m_axis_tuser[0]),
      .peak   (unused_peak),
      .count  (feq_overflows)
  );
endmodule

`default_nettype wire
