// The AXI4-Lite registers of `fxmodel_core`. Generated from core_registers.rdl: edit that, and run `make generate`.

`default_nettype none

module core_registers #(
    parameter TEQ_COEF_WORDS       = 256,   // those of TEQ_COEF that exist
    parameter MERRY_REGISTER_WORDS = 256,   // those of MERRY_REGISTER that exist
    parameter TONES_WORDS          = 8192,  // those of TONES that exist
    parameter SAMPLES_WORDS        = 16384  // those of SAMPLES that exist
) (
    input wire clk,  // the clock
    input wire rst,  // synchronous reset, active high

    input wire [31:0] build_frame_read,  // what BUILD_FRAME holds

    input wire [31:0] build_teq_read,  // what BUILD_TEQ holds

    input wire [31:0] build_bits_read,  // what BUILD_BITS holds

    input wire [31:0] build_modes_read,  // what BUILD_MODES holds

    input wire [31:0] build_sharing_read,  // what BUILD_SHARING holds

    output wire command_commit,        // Put the settings to use when the present symbol ends.
    output wire command_timed_commit,  // Put them to use when symbol COMMIT_AFTER ends.
    output wire command_record,        // Keep raw samples again, until symbol ALARM ends.
    output wire command_clear,         // Set the peaks and the counts of clips and overflows to 0.

    input wire status_running,  // The first commit has been made, so samples are taken.
    input wire status_busy,     // A commit waits, or its first symbol has not ended. Leave the settings alone.

    input  wire events_alarm,          // The last tone of symbol ALARM has left.
    output reg  events_alarm_seen,     // the flag, which holds until it is cleared
    input  wire events_overrun,        // A sample was offered that the core could not take.
    output reg  events_overrun_seen,   // the flag, which holds until it is cleared
    input  wire events_excursion,      // MERRY's step has been too large.
    output reg  events_excursion_seen, // the flag, which holds until it is cleared

    output reg [2:0] irq_enable,  // The bits of EVENTS that raise `irq`.

    output reg [15:0] commit_after,  // The symbol after which a timed commit acts.

    output reg [15:0] alarm,  // The symbol whose tones and samples are kept.

    output wire        message_strobe,  // MESSAGE is written on this edge
    output wire [19:0] message,         // A word for the `message` port.

    output reg mode_prefix,  // Symbols have a prefix, which is dropped.
    output reg mode_adapt,   // MERRY loads the TEQ, and the bus cannot. It needs the prefix.
    output reg mode_bank,    // Which of the FEQ's two tables is used.

    output reg [15:0] delay,  // Samples to pass over before the commit's first symbol.

    output reg [5:0] teq_shift,  // Low bits of the TEQ's sum to round away.

    output reg [ 6:0] fft_scaling_in_shift,  // The right shift at the FFT's input.
    output reg [12:0] fft_scaling_schedule,  // If bit s is set, butterfly stage s halves its result.

    output reg [4:0] gain_mantissa,  // The amplifier's gain is mantissa / 16 times 2 to the exponent.
    output reg [5:0] gain_exponent,  // Both go to the `gain` port.

    output reg [5:0] step_exponent,  // The log2 of MERRY's step.
    output reg [4:0] step_gears,     // How many times the step halves.

    output reg [15:0] gear_start,  // The symbol at which the step first halves, from the commit.

    output reg [15:0] gear_symbols,  // Symbols between later halvings.

    output reg [31:0] floor_low,  // Bits 0 to 31 of MERRY's `floor`.

    output reg [31:0] floor_high,  // Bits 32 to 63 of it.

    output reg [31:0] feq_real,  // The real part of the next FEQ entry.

    output reg [31:0] feq_imag,  // Its imaginary part.

    output wire        feq_write_strobe,  // FEQ_WRITE is written on this edge
    output wire [ 6:0] feq_write_shift,   // Its shift.
    output wire [11:0] feq_write_tone,    // The write stores the entry for this tone,
    output wire        feq_write_bank,    // in this table.

    input wire [15:0] symbols,  // Symbols whose tones have all left.

    input wire [31:0] adc_peak,  // The largest magnitude of an ADC code.

    input wire [31:0] teq_peak,  // That of the TEQ's output.

    input wire [31:0] fft_peak,  // That of the real part of the FFT's output.

    input wire [15:0] clips,  // ADC codes at either end of the range.

    input wire [7:0] overflows_teq,  // Outputs of the TEQ that overflowed.
    input wire [7:0] overflows_fft,  // Symbols in which the FFT did.
    input wire [7:0] overflows_feq,  // Tones on which the FEQ did.

    output wire        teq_coef_strobe,  // TEQ_COEF is written on this edge
    output wire [ 7:0] teq_coef_index,   // which of its words
    output wire [31:0] teq_coef,         // The TEQ's coefficient j.

    output wire        merry_register_strobe,      // MERRY_REGISTER is written on this edge
    output wire [ 7:0] merry_register_index,       // which of its words
    output wire [31:0] merry_register,             // Word j of MERRY's own copy of the coefficients.
    output wire [ 7:0] merry_register_read_index,  // the word of MERRY_REGISTER that is being read
    input  wire [31:0] merry_register_read,        // what MERRY_REGISTER holds

    output wire [12:0] tones_read_index,  // the word of TONES that is being read
    input  wire [31:0] tones_read,        // what TONES holds

    output wire [13:0] samples_read_index,  // the word of SAMPLES that is being read
    input  wire [31:0] samples_read,        // what SAMPLES holds

    input  wire [16:0] awaddr,   // byte address of a write
    input  wire [ 2:0] awprot,   // ignored
    input  wire        awvalid,  // the address is offered
    output wire        awready,  // the address is taken
    input  wire [31:0] wdata,    // the word
    input  wire [ 3:0] wstrb,    // the bytes of it to write
    input  wire        wvalid,   // the word is offered
    output wire        wready,   // the word is taken
    input  wire [16:0] araddr,   // byte address of a read
    input  wire [ 2:0] arprot,   // ignored
    input  wire        arvalid,  // the address is offered
    output reg         arready,  // the address is taken
    output reg  [ 1:0] bresp,    // OKAY, or SLVERR if nothing was written
    output reg         bvalid,   // the write is done
    input  wire        bready,   // the master takes that answer
    output reg  [31:0] rdata,    // the word
    output reg  [ 1:0] rresp,    // OKAY, or SLVERR for what cannot be read
    output reg         rvalid,   // the word is offered
    input  wire        rready    // the master takes it
);
  // A write is taken a clock after both its halves are offered, so that the readies come from a flip-flop.
  // Nothing in the data path can hold it up.
  reg writing;
  assign awready = writing;
  assign wready  = writing;
  wire unused = &{awprot, arprot, awaddr[1:0], araddr[1:0]};

  always @(posedge clk) begin
    writing <= awvalid & wvalid & ~writing & ~bvalid;
    bvalid  <= writing | bvalid & ~bready;
    // A read waits a clock too, in which a RAM can answer. Both decode their addresses while they wait.
    arready <= arvalid & ~arready & ~rvalid;
    rvalid  <= arready | rvalid & ~rready;
    if (rst) {writing, bvalid, arready, rvalid} <= 4'd0;
  end

  reg writes_command;
  always @(posedge clk) writes_command <= awaddr[16:2] == 15'h8;
  wire command_strobe = writing && writes_command;
  assign command_commit = command_strobe & wstrb[0] & wdata[0];
  assign command_timed_commit = command_strobe & wstrb[0] & wdata[1];
  assign command_record = command_strobe & wstrb[0] & wdata[2];
  assign command_clear = command_strobe & wstrb[0] & wdata[3];

  reg writes_events;
  always @(posedge clk) writes_events <= awaddr[16:2] == 15'ha;
  wire events_strobe = writing && writes_events;
  always @(posedge clk) events_alarm_seen <= ~rst & (events_alarm | events_alarm_seen & ~(events_strobe & wstrb[0] & wdata[0]));
  always @(posedge clk) events_overrun_seen <= ~rst & (events_overrun | events_overrun_seen & ~(events_strobe & wstrb[0] & wdata[1]));
  always @(posedge clk) events_excursion_seen <= ~rst & (events_excursion | events_excursion_seen & ~(events_strobe & wstrb[0] & wdata[2]));

  reg writes_irq_enable;
  always @(posedge clk) writes_irq_enable <= awaddr[16:2] == 15'hb;
  wire irq_enable_strobe = writing && writes_irq_enable;
  always @(posedge clk) begin
    if (irq_enable_strobe && wstrb[0]) irq_enable <= wdata[0+:3];
    if (rst) irq_enable <= 3'd0;
  end

  reg writes_commit_after;
  always @(posedge clk) writes_commit_after <= awaddr[16:2] == 15'hc;
  wire commit_after_strobe = writing && writes_commit_after;
  always @(posedge clk) begin
    if (commit_after_strobe && wstrb[0]) commit_after[0+:8] <= wdata[0+:8];
    if (commit_after_strobe && wstrb[1]) commit_after[8+:8] <= wdata[8+:8];
    if (rst) commit_after <= 16'd0;
  end

  reg writes_alarm;
  always @(posedge clk) writes_alarm <= awaddr[16:2] == 15'hd;
  wire alarm_strobe = writing && writes_alarm;
  always @(posedge clk) begin
    if (alarm_strobe && wstrb[0]) alarm[0+:8] <= wdata[0+:8];
    if (alarm_strobe && wstrb[1]) alarm[8+:8] <= wdata[8+:8];
    if (rst) alarm <= 16'd0;
  end

  reg writes_message;
  always @(posedge clk) writes_message <= awaddr[16:2] == 15'he && &wstrb;
  assign message_strobe = writing && writes_message;
  assign message = wdata[0+:20];

  reg writes_mode;
  always @(posedge clk) writes_mode <= awaddr[16:2] == 15'h10;
  wire mode_strobe = writing && writes_mode;
  always @(posedge clk) begin
    if (mode_strobe && wstrb[0]) mode_prefix <= wdata[0];
    if (rst) mode_prefix <= 1'd0;
  end
  always @(posedge clk) begin
    if (mode_strobe && wstrb[0]) mode_adapt <= wdata[1];
    if (rst) mode_adapt <= 1'd0;
  end
  always @(posedge clk) begin
    if (mode_strobe && wstrb[0]) mode_bank <= wdata[2];
    if (rst) mode_bank <= 1'd0;
  end

  reg writes_delay;
  always @(posedge clk) writes_delay <= awaddr[16:2] == 15'h11;
  wire delay_strobe = writing && writes_delay;
  always @(posedge clk) begin
    if (delay_strobe && wstrb[0]) delay[0+:8] <= wdata[0+:8];
    if (delay_strobe && wstrb[1]) delay[8+:8] <= wdata[8+:8];
    if (rst) delay <= 16'd0;
  end

  reg writes_teq_shift;
  always @(posedge clk) writes_teq_shift <= awaddr[16:2] == 15'h12;
  wire teq_shift_strobe = writing && writes_teq_shift;
  always @(posedge clk) begin
    if (teq_shift_strobe && wstrb[0]) teq_shift <= wdata[0+:6];
    if (rst) teq_shift <= 6'd0;
  end

  reg writes_fft_scaling;
  always @(posedge clk) writes_fft_scaling <= awaddr[16:2] == 15'h13;
  wire fft_scaling_strobe = writing && writes_fft_scaling;
  always @(posedge clk) begin
    if (fft_scaling_strobe && wstrb[0]) fft_scaling_in_shift <= wdata[0+:7];
    if (rst) fft_scaling_in_shift <= 7'd0;
  end
  always @(posedge clk) begin
    if (fft_scaling_strobe && wstrb[2]) fft_scaling_schedule[0+:8] <= wdata[16+:8];
    if (fft_scaling_strobe && wstrb[3]) fft_scaling_schedule[8+:5] <= wdata[24+:5];
    if (rst) fft_scaling_schedule <= 13'd0;
  end

  reg writes_gain;
  always @(posedge clk) writes_gain <= awaddr[16:2] == 15'h14;
  wire gain_strobe = writing && writes_gain;
  always @(posedge clk) begin
    if (gain_strobe && wstrb[0]) gain_mantissa <= wdata[0+:5];
    if (rst) gain_mantissa <= 5'd16;
  end
  always @(posedge clk) begin
    if (gain_strobe && wstrb[1]) gain_exponent <= wdata[8+:6];
    if (rst) gain_exponent <= 6'd0;
  end

  reg writes_step;
  always @(posedge clk) writes_step <= awaddr[16:2] == 15'h18;
  wire step_strobe = writing && writes_step;
  always @(posedge clk) begin
    if (step_strobe && wstrb[0]) step_exponent <= wdata[0+:6];
    if (rst) step_exponent <= 6'd0;
  end
  always @(posedge clk) begin
    if (step_strobe && wstrb[1]) step_gears <= wdata[8+:5];
    if (rst) step_gears <= 5'd0;
  end

  reg writes_gear_start;
  always @(posedge clk) writes_gear_start <= awaddr[16:2] == 15'h19;
  wire gear_start_strobe = writing && writes_gear_start;
  always @(posedge clk) begin
    if (gear_start_strobe && wstrb[0]) gear_start[0+:8] <= wdata[0+:8];
    if (gear_start_strobe && wstrb[1]) gear_start[8+:8] <= wdata[8+:8];
    if (rst) gear_start <= 16'd0;
  end

  reg writes_gear_symbols;
  always @(posedge clk) writes_gear_symbols <= awaddr[16:2] == 15'h1a;
  wire gear_symbols_strobe = writing && writes_gear_symbols;
  always @(posedge clk) begin
    if (gear_symbols_strobe && wstrb[0]) gear_symbols[0+:8] <= wdata[0+:8];
    if (gear_symbols_strobe && wstrb[1]) gear_symbols[8+:8] <= wdata[8+:8];
    if (rst) gear_symbols <= 16'd1;
  end

  reg writes_floor_low;
  always @(posedge clk) writes_floor_low <= awaddr[16:2] == 15'h1b;
  wire floor_low_strobe = writing && writes_floor_low;
  always @(posedge clk) begin
    if (floor_low_strobe && wstrb[0]) floor_low[0+:8] <= wdata[0+:8];
    if (floor_low_strobe && wstrb[1]) floor_low[8+:8] <= wdata[8+:8];
    if (floor_low_strobe && wstrb[2]) floor_low[16+:8] <= wdata[16+:8];
    if (floor_low_strobe && wstrb[3]) floor_low[24+:8] <= wdata[24+:8];
    if (rst) floor_low <= 32'd0;
  end

  reg writes_floor_high;
  always @(posedge clk) writes_floor_high <= awaddr[16:2] == 15'h1c;
  wire floor_high_strobe = writing && writes_floor_high;
  always @(posedge clk) begin
    if (floor_high_strobe && wstrb[0]) floor_high[0+:8] <= wdata[0+:8];
    if (floor_high_strobe && wstrb[1]) floor_high[8+:8] <= wdata[8+:8];
    if (floor_high_strobe && wstrb[2]) floor_high[16+:8] <= wdata[16+:8];
    if (floor_high_strobe && wstrb[3]) floor_high[24+:8] <= wdata[24+:8];
    if (rst) floor_high <= 32'd0;
  end

  reg writes_feq_real;
  always @(posedge clk) writes_feq_real <= awaddr[16:2] == 15'h20;
  wire feq_real_strobe = writing && writes_feq_real;
  always @(posedge clk) begin
    if (feq_real_strobe && wstrb[0]) feq_real[0+:8] <= wdata[0+:8];
    if (feq_real_strobe && wstrb[1]) feq_real[8+:8] <= wdata[8+:8];
    if (feq_real_strobe && wstrb[2]) feq_real[16+:8] <= wdata[16+:8];
    if (feq_real_strobe && wstrb[3]) feq_real[24+:8] <= wdata[24+:8];
    if (rst) feq_real <= 32'd0;
  end

  reg writes_feq_imag;
  always @(posedge clk) writes_feq_imag <= awaddr[16:2] == 15'h21;
  wire feq_imag_strobe = writing && writes_feq_imag;
  always @(posedge clk) begin
    if (feq_imag_strobe && wstrb[0]) feq_imag[0+:8] <= wdata[0+:8];
    if (feq_imag_strobe && wstrb[1]) feq_imag[8+:8] <= wdata[8+:8];
    if (feq_imag_strobe && wstrb[2]) feq_imag[16+:8] <= wdata[16+:8];
    if (feq_imag_strobe && wstrb[3]) feq_imag[24+:8] <= wdata[24+:8];
    if (rst) feq_imag <= 32'd0;
  end

  reg writes_feq_write;
  always @(posedge clk) writes_feq_write <= awaddr[16:2] == 15'h22 && &wstrb;
  assign feq_write_strobe = writing && writes_feq_write;
  assign feq_write_shift  = wdata[0+:7];
  assign feq_write_tone   = wdata[16+:12];
  assign feq_write_bank   = wdata[28];

  reg writes_teq_coef;
  always @(posedge clk) writes_teq_coef <= awaddr[16:10] == 7'h1 && {1'b0, awaddr[2+:8]} + 1'b1 <= TEQ_COEF_WORDS[8:0] && &wstrb;
  assign teq_coef_strobe = writing && writes_teq_coef;
  assign teq_coef_index = awaddr[2+:8];
  assign teq_coef = wdata[0+:32];

  reg writes_merry_register;
  always @(posedge clk)
    writes_merry_register <= awaddr[16:10] == 7'h2 && {1'b0, awaddr[2+:8]} + 1'b1 <= MERRY_REGISTER_WORDS[8:0] && &wstrb;
  assign merry_register_strobe = writing && writes_merry_register;
  assign merry_register_index = awaddr[2+:8];
  assign merry_register = wdata[0+:32];

  wire stored = |{command_strobe, events_strobe, irq_enable_strobe, commit_after_strobe, alarm_strobe, message_strobe, mode_strobe, delay_strobe, teq_shift_strobe, fft_scaling_strobe, gain_strobe, step_strobe, gear_start_strobe, gear_symbols_strobe, floor_low_strobe, floor_high_strobe, feq_real_strobe, feq_imag_strobe, feq_write_strobe, teq_coef_strobe, merry_register_strobe};
  always @(posedge clk) if (writing) bresp <= {~stored, 1'b0};

  reg reads_id;
  always @(posedge clk) reads_id <= araddr[16:2] == 15'h0;
  reg reads_version;
  always @(posedge clk) reads_version <= araddr[16:2] == 15'h1;
  reg reads_build_frame;
  always @(posedge clk) reads_build_frame <= araddr[16:2] == 15'h2;
  reg reads_build_teq;
  always @(posedge clk) reads_build_teq <= araddr[16:2] == 15'h3;
  reg reads_build_bits;
  always @(posedge clk) reads_build_bits <= araddr[16:2] == 15'h4;
  reg reads_build_modes;
  always @(posedge clk) reads_build_modes <= araddr[16:2] == 15'h5;
  reg reads_build_sharing;
  always @(posedge clk) reads_build_sharing <= araddr[16:2] == 15'h6;
  reg reads_status;
  always @(posedge clk) reads_status <= araddr[16:2] == 15'h9;
  reg reads_events;
  always @(posedge clk) reads_events <= araddr[16:2] == 15'ha;
  reg reads_irq_enable;
  always @(posedge clk) reads_irq_enable <= araddr[16:2] == 15'hb;
  reg reads_commit_after;
  always @(posedge clk) reads_commit_after <= araddr[16:2] == 15'hc;
  reg reads_alarm;
  always @(posedge clk) reads_alarm <= araddr[16:2] == 15'hd;
  reg reads_mode;
  always @(posedge clk) reads_mode <= araddr[16:2] == 15'h10;
  reg reads_delay;
  always @(posedge clk) reads_delay <= araddr[16:2] == 15'h11;
  reg reads_teq_shift;
  always @(posedge clk) reads_teq_shift <= araddr[16:2] == 15'h12;
  reg reads_fft_scaling;
  always @(posedge clk) reads_fft_scaling <= araddr[16:2] == 15'h13;
  reg reads_gain;
  always @(posedge clk) reads_gain <= araddr[16:2] == 15'h14;
  reg reads_step;
  always @(posedge clk) reads_step <= araddr[16:2] == 15'h18;
  reg reads_gear_start;
  always @(posedge clk) reads_gear_start <= araddr[16:2] == 15'h19;
  reg reads_gear_symbols;
  always @(posedge clk) reads_gear_symbols <= araddr[16:2] == 15'h1a;
  reg reads_symbols;
  always @(posedge clk) reads_symbols <= araddr[16:2] == 15'h28;
  reg reads_adc_peak;
  always @(posedge clk) reads_adc_peak <= araddr[16:2] == 15'h29;
  reg reads_teq_peak;
  always @(posedge clk) reads_teq_peak <= araddr[16:2] == 15'h2a;
  reg reads_fft_peak;
  always @(posedge clk) reads_fft_peak <= araddr[16:2] == 15'h2b;
  reg reads_clips;
  always @(posedge clk) reads_clips <= araddr[16:2] == 15'h2c;
  reg reads_overflows;
  always @(posedge clk) reads_overflows <= araddr[16:2] == 15'h2d;
  reg reads_merry_register;
  always @(posedge clk) reads_merry_register <= araddr[16:10] == 7'h2 && {1'b0, araddr[2+:8]} + 1'b1 <= MERRY_REGISTER_WORDS[8:0];
  reg reads_tones;
  always @(posedge clk) reads_tones <= araddr[16:15] == 2'h1 && {1'b0, araddr[2+:13]} + 1'b1 <= TONES_WORDS[13:0];
  reg reads_samples;
  always @(posedge clk) reads_samples <= araddr[16:16] == 1'h1 && {1'b0, araddr[2+:14]} + 1'b1 <= SAMPLES_WORDS[14:0];
  assign merry_register_read_index = araddr[2+:8];
  assign tones_read_index = araddr[2+:13];
  assign samples_read_index = araddr[2+:14];

  always @(posedge clk) begin
    if (arready) begin
      rdata <= 32'd0;
      rresp <= 2'b00;
      (* parallel_case *)
      case (1'b1)
        reads_id: begin
          rdata <= 32'h46584d43;
        end
        reads_version: begin
          rdata <= 32'h00000001;
        end
        reads_build_frame: begin
          rdata <= build_frame_read;
        end
        reads_build_teq: begin
          rdata <= build_teq_read;
        end
        reads_build_bits: begin
          rdata <= build_bits_read;
        end
        reads_build_modes: begin
          rdata <= build_modes_read;
        end
        reads_build_sharing: begin
          rdata <= build_sharing_read;
        end
        reads_status: begin
          rdata[0] <= status_running;
          rdata[1] <= status_busy;
        end
        reads_events: begin
          rdata[0] <= events_alarm_seen;
          rdata[1] <= events_overrun_seen;
          rdata[2] <= events_excursion_seen;
        end
        reads_irq_enable: begin
          rdata[0+:3] <= irq_enable;
        end
        reads_commit_after: begin
          rdata[0+:16] <= commit_after;
        end
        reads_alarm: begin
          rdata[0+:16] <= alarm;
        end
        reads_mode: begin
          rdata[0] <= mode_prefix;
          rdata[1] <= mode_adapt;
          rdata[2] <= mode_bank;
        end
        reads_delay: begin
          rdata[0+:16] <= delay;
        end
        reads_teq_shift: begin
          rdata[0+:6] <= teq_shift;
        end
        reads_fft_scaling: begin
          rdata[0+:7]   <= fft_scaling_in_shift;
          rdata[16+:13] <= fft_scaling_schedule;
        end
        reads_gain: begin
          rdata[0+:5] <= gain_mantissa;
          rdata[8+:6] <= gain_exponent;
        end
        reads_step: begin
          rdata[0+:6] <= step_exponent;
          rdata[8+:5] <= step_gears;
        end
        reads_gear_start: begin
          rdata[0+:16] <= gear_start;
        end
        reads_gear_symbols: begin
          rdata[0+:16] <= gear_symbols;
        end
        reads_symbols: begin
          rdata[0+:16] <= symbols;
        end
        reads_adc_peak: begin
          rdata[0+:32] <= adc_peak;
        end
        reads_teq_peak: begin
          rdata[0+:32] <= teq_peak;
        end
        reads_fft_peak: begin
          rdata[0+:32] <= fft_peak;
        end
        reads_clips: begin
          rdata[0+:16] <= clips;
        end
        reads_overflows: begin
          rdata[0+:8]  <= overflows_teq;
          rdata[8+:8]  <= overflows_fft;
          rdata[16+:8] <= overflows_feq;
        end
        reads_merry_register: begin
          rdata <= merry_register_read;
        end
        reads_tones: begin
          rdata <= tones_read;
        end
        reads_samples: begin
          rdata <= samples_read;
        end
        default: rresp <= 2'b10;
      endcase
    end
  end
endmodule

`default_nettype wire
