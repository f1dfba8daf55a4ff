// The AXI4-Lite registers of `receiver`. Generated from registers.rdl: edit that, and run `make generate`.

`default_nettype none

module registers (
    input wire clk,  // the clock
    input wire rst,  // synchronous reset, active high

    output reg control_run,    // Take samples.
    output reg control_adapt,  // MERRY loads the TEQ, and the bus cannot. Set it before the first sample.
    output reg control_freeze, // MERRY keeps its coefficients as they are.

    output wire command_restart,  // Reset the data path. An open packet is finished first.
    output wire command_commit,   // Put the written TEQ coefficients to use.

    input wire overflow_teq,   // The TEQ's output has overflowed.
    input wire overflow_fft,   // Some stage of the FFT has overflowed.
    input wire overflow_feq,   // The FEQ's output has overflowed.
    input wire overflow_merry, // MERRY's step has been too large.

    output reg [23:0] delay,  // Samples before the first symbol. Set it before the first sample.

    output reg [5:0] step_exponent,  // The log2 of MERRY's step.
    output reg [4:0] step_gears,     // How many times the step halves.

    output reg [23:0] gear_start,  // The symbol at which the step first halves.

    output reg [23:0] gear_symbols,  // Symbols between later halvings.

    output reg [31:0] floor_low,  // Bits 0 to 31 of MERRY's `floor`.

    output reg [31:0] floor_high,  // Bits 32 to 63 of MERRY's `floor`.

    output reg [31:0] feq_real,  // The real part of the next FEQ entry.

    output reg [31:0] feq_imag,  // Its imaginary part.

    output wire        feq_write_strobe,  // FEQ_WRITE is written on this edge
    output wire [ 6:0] feq_write_shift,   // The shift of that entry.
    output wire [11:0] feq_write_tone,    // The write stores the entry for this tone.

    output wire        teq_coef_strobe,  // TEQ_COEF is written on this edge
    output wire [ 7:0] teq_coef_index,   // which of its words
    output wire [31:0] teq_coef,         // The TEQ's coefficient j.

    output wire        merry_register_strobe,      // MERRY_REGISTER is written on this edge
    output wire [ 7:0] merry_register_index,       // which of its words
    output wire [31:0] merry_register,             // Word j of MERRY's own copy of the coefficients.
    output wire [ 7:0] merry_register_read_index,  // the word of MERRY_REGISTER that is being read
    input  wire [31:0] merry_register_read,        // what MERRY_REGISTER holds

    input  wire [11:0] awaddr,   // byte address of a write, a multiple of 4
    input  wire        awvalid,  // the address is offered
    output wire        awready,  // the address is taken
    input  wire [31:0] wdata,    // a whole word; there is no wstrb
    input  wire        wvalid,   // the word is offered
    output wire        wready,   // the word is taken
    output wire [ 1:0] bresp,    // always OKAY
    output reg         bvalid,   // the write is done
    input  wire        bready,   // the master takes that answer
    input  wire [11:0] araddr,   // byte address of a read, a multiple of 4
    input  wire        arvalid,  // the address is offered
    output wire        arready,  // the address can be taken
    output reg  [31:0] rdata,    // the word; 0 for what cannot be read
    output wire [ 1:0] rresp,    // always OKAY
    output reg         rvalid,   // the word is offered
    input  wire        rready    // the master takes it
);
  // A write is taken a clock after both its halves are offered, so that the readies come from a flip-flop.
  // Nothing in the data path can hold it up.
  reg writing;
  assign awready = writing;
  assign wready = writing;
  assign arready = ~rvalid;
  assign {bresp, rresp} = 4'd0;

  always @(posedge clk) begin
    writing <= awvalid & wvalid & ~writing & ~bvalid;
    bvalid  <= writing | bvalid & ~bready;
    rvalid  <= rvalid ? ~rready : arvalid;
    if (rst) {writing, bvalid, rvalid} <= 3'd0;
  end

  wire control_strobe = writing && awaddr == 12'h0;
  always @(posedge clk) begin
    if (control_strobe) control_run <= wdata[0];
    if (rst) control_run <= 1'd0;
  end
  always @(posedge clk) begin
    if (control_strobe) control_adapt <= wdata[1];
    if (rst) control_adapt <= 1'd0;
  end
  always @(posedge clk) begin
    if (control_strobe) control_freeze <= wdata[2];
    if (rst) control_freeze <= 1'd0;
  end

  wire command_strobe = writing && awaddr == 12'h4;
  assign command_restart = command_strobe & wdata[0];
  assign command_commit  = command_strobe & wdata[1];

  wire overflow_strobe = writing && awaddr == 12'h8;
  reg  overflow_teq_seen;
  always @(posedge clk) overflow_teq_seen <= ~rst & (overflow_teq | overflow_teq_seen & ~(overflow_strobe & wdata[0]));
  reg overflow_fft_seen;
  always @(posedge clk) overflow_fft_seen <= ~rst & (overflow_fft | overflow_fft_seen & ~(overflow_strobe & wdata[1]));
  reg overflow_feq_seen;
  always @(posedge clk) overflow_feq_seen <= ~rst & (overflow_feq | overflow_feq_seen & ~(overflow_strobe & wdata[2]));
  reg overflow_merry_seen;
  always @(posedge clk) overflow_merry_seen <= ~rst & (overflow_merry | overflow_merry_seen & ~(overflow_strobe & wdata[3]));

  wire delay_strobe = writing && awaddr == 12'hc;
  always @(posedge clk) begin
    if (delay_strobe) delay <= wdata[0+:24];
    if (rst) delay <= 24'd0;
  end

  wire step_strobe = writing && awaddr == 12'h10;
  always @(posedge clk) begin
    if (step_strobe) step_exponent <= wdata[0+:6];
    if (rst) step_exponent <= 6'd0;
  end
  always @(posedge clk) begin
    if (step_strobe) step_gears <= wdata[8+:5];
    if (rst) step_gears <= 5'd0;
  end

  wire gear_start_strobe = writing && awaddr == 12'h14;
  always @(posedge clk) begin
    if (gear_start_strobe) gear_start <= wdata[0+:24];
    if (rst) gear_start <= 24'd0;
  end

  wire gear_symbols_strobe = writing && awaddr == 12'h18;
  always @(posedge clk) begin
    if (gear_symbols_strobe) gear_symbols <= wdata[0+:24];
    if (rst) gear_symbols <= 24'd0;
  end

  wire floor_low_strobe = writing && awaddr == 12'h1c;
  always @(posedge clk) begin
    if (floor_low_strobe) floor_low <= wdata[0+:32];
    if (rst) floor_low <= 32'd0;
  end

  wire floor_high_strobe = writing && awaddr == 12'h20;
  always @(posedge clk) begin
    if (floor_high_strobe) floor_high <= wdata[0+:32];
    if (rst) floor_high <= 32'd0;
  end

  wire feq_real_strobe = writing && awaddr == 12'h24;
  always @(posedge clk) begin
    if (feq_real_strobe) feq_real <= wdata[0+:32];
    if (rst) feq_real <= 32'd0;
  end

  wire feq_imag_strobe = writing && awaddr == 12'h28;
  always @(posedge clk) begin
    if (feq_imag_strobe) feq_imag <= wdata[0+:32];
    if (rst) feq_imag <= 32'd0;
  end

  assign feq_write_strobe = writing && awaddr == 12'h2c;
  assign feq_write_shift = wdata[0+:7];
  assign feq_write_tone = wdata[16+:12];

  assign teq_coef_strobe = writing && awaddr[11:10] == 2'h1;
  assign teq_coef_index = awaddr[2+:8];
  assign teq_coef = wdata[0+:32];

  assign merry_register_strobe = writing && awaddr[11:10] == 2'h2;
  assign merry_register_index = awaddr[2+:8];
  assign merry_register = wdata[0+:32];

  assign merry_register_read_index = araddr[2+:8];

  always @(posedge clk) begin
    if (arready) begin
      rdata <= 32'd0;
      (* parallel_case *)
      case (1'b1)
        araddr == 12'h0: begin
          rdata[0] <= control_run;
          rdata[1] <= control_adapt;
          rdata[2] <= control_freeze;
        end
        araddr == 12'h8: begin
          rdata[0] <= overflow_teq_seen;
          rdata[1] <= overflow_fft_seen;
          rdata[2] <= overflow_feq_seen;
          rdata[3] <= overflow_merry_seen;
        end
        araddr == 12'hc: begin
          rdata[0+:24] <= delay;
        end
        araddr == 12'h10: begin
          rdata[0+:6] <= step_exponent;
          rdata[8+:5] <= step_gears;
        end
        araddr == 12'h14: begin
          rdata[0+:24] <= gear_start;
        end
        araddr == 12'h18: begin
          rdata[0+:24] <= gear_symbols;
        end
        araddr == 12'h1c: begin
          rdata[0+:32] <= floor_low;
        end
        araddr == 12'h20: begin
          rdata[0+:32] <= floor_high;
        end
        araddr == 12'h24: begin
          rdata[0+:32] <= feq_real;
        end
        araddr == 12'h28: begin
          rdata[0+:32] <= feq_imag;
        end
        araddr[11:10] == 2'h2: begin
          rdata <= merry_register_read;
        end
        default: ;
      endcase
    end
  end
endmodule

`default_nettype wire
