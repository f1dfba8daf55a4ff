// The receiver's AXI4-Lite registers. docs/blocks/receiver.md has the map.

`default_nettype none

module registers (
    input wire clk,
    input wire rst,

    input  wire [11:0] s_axil_awaddr,
    input  wire        s_axil_awvalid,
    output wire        s_axil_awready,
    input  wire [31:0] s_axil_wdata,
    input  wire        s_axil_wvalid,
    output wire        s_axil_wready,
    output reg         s_axil_bvalid,
    input  wire        s_axil_bready,
    input  wire [11:0] s_axil_araddr,
    input  wire        s_axil_arvalid,
    output wire        s_axil_arready,
    output reg  [31:0] s_axil_rdata,
    output reg         s_axil_rvalid,
    input  wire        s_axil_rready,

    output reg        run,
    output reg        adapt,
    output reg        freeze,
    output reg        restart,
    output reg [23:0] delay,
    output reg [ 5:0] step_exponent,
    output reg [ 4:0] gears,
    output reg [23:0] gear_start,
    output reg [23:0] gear_symbols,
    output reg [63:0] floor,
    output reg [31:0] feq_real,
    output reg [31:0] feq_imag,

    // Strobes. What they write is on the bus.
    output wire        commit,
    output wire        teq_write,
    output wire        merry_write,
    output wire        feq_write,
    output wire [11:0] feq_tone,
    output wire [ 6:0] feq_shift,
    input  wire [31:0] merry_word,
    input  wire        teq_overflow,
    input  wire        fft_overflow,
    input  wire        feq_overflow,
    input  wire        merry_excursion
);
  // BEGIN GENERATED from register_map.py
  localparam [11:0] CONTROL = 12'h000;
  localparam CONTROL_RUN = 0;
  localparam CONTROL_ADAPT = 1;
  localparam CONTROL_FREEZE = 2;
  localparam [11:0] COMMAND = 12'h004;
  localparam COMMAND_RESTART = 0;
  localparam COMMAND_COMMIT = 1;
  localparam [11:0] OVERFLOW = 12'h008;
  localparam OVERFLOW_TEQ = 0;
  localparam OVERFLOW_FFT = 1;
  localparam OVERFLOW_FEQ = 2;
  localparam OVERFLOW_MERRY = 3;
  localparam [11:0] DELAY = 12'h00c;
  localparam [11:0] STEP = 12'h010;
  localparam STEP_EXPONENT = 0;
  localparam STEP_GEARS = 8;
  localparam [11:0] GEAR_START = 12'h014;
  localparam [11:0] GEAR_SYMBOLS = 12'h018;
  localparam [11:0] FLOOR_LOW = 12'h01c;
  localparam [11:0] FLOOR_HIGH = 12'h020;
  localparam [11:0] FEQ_REAL = 12'h024;
  localparam [11:0] FEQ_IMAG = 12'h028;
  localparam [11:0] FEQ_WRITE = 12'h02c;
  localparam FEQ_WRITE_SHIFT = 0;
  localparam FEQ_WRITE_TONE = 16;
  localparam [11:0] TEQ_COEF = 12'h400;
  localparam [11:0] MERRY_REGISTER = 12'h800;
  // END GENERATED

  // A write is taken a clock after both its halves are offered, so that the readies come from a flip-flop.
  // Nothing in the data path can hold it up.
  reg writing;
  wire [31:0] data = s_axil_wdata;
  assign s_axil_awready = writing;
  assign s_axil_wready = writing;
  assign s_axil_arready = ~s_axil_rvalid;

  assign commit = writing && s_axil_awaddr == COMMAND && data[COMMAND_COMMIT];
  assign teq_write = writing && s_axil_awaddr[11:10] == TEQ_COEF[11:10];
  assign merry_write = writing && s_axil_awaddr[11:10] == MERRY_REGISTER[11:10];
  assign feq_write = writing && s_axil_awaddr == FEQ_WRITE;
  assign feq_tone = data[FEQ_WRITE_TONE+:12];
  assign feq_shift = data[FEQ_WRITE_SHIFT+:7];

  reg [3:0] sticky, raised;

  always @* begin
    raised[OVERFLOW_TEQ]   = teq_overflow;
    raised[OVERFLOW_FFT]   = fft_overflow;
    raised[OVERFLOW_FEQ]   = feq_overflow;
    raised[OVERFLOW_MERRY] = merry_excursion;
  end

  always @(posedge clk) begin
    writing <= s_axil_awvalid & s_axil_wvalid & ~writing & ~s_axil_bvalid;
    s_axil_bvalid <= writing | s_axil_bvalid & ~s_axil_bready;
    s_axil_rvalid <= s_axil_rvalid ? ~s_axil_rready : s_axil_arvalid;
    restart <= writing && s_axil_awaddr == COMMAND && data[COMMAND_RESTART];
    sticky <= raised | sticky & ~(writing && s_axil_awaddr == OVERFLOW ? data[3:0] : 4'd0);
    if (writing) begin
      case (s_axil_awaddr)
        CONTROL: {run, adapt, freeze} <= {data[CONTROL_RUN], data[CONTROL_ADAPT], data[CONTROL_FREEZE]};
        DELAY: delay <= data[23:0];
        STEP: {step_exponent, gears} <= {data[STEP_EXPONENT+:6], data[STEP_GEARS+:5]};
        GEAR_START: gear_start <= data[23:0];
        GEAR_SYMBOLS: gear_symbols <= data[23:0];
        FLOOR_LOW: floor[31:0] <= data;
        FLOOR_HIGH: floor[63:32] <= data;
        FEQ_REAL: feq_real <= data;
        FEQ_IMAG: feq_imag <= data;
        default: ;
      endcase
    end
    if (rst) begin
      {writing, s_axil_bvalid, s_axil_rvalid, restart, run, adapt, freeze, sticky} <= 11'd0;
      {delay, step_exponent, gears, gear_start, gear_symbols} <= 83'd0;
      {floor, feq_real, feq_imag} <= 128'd0;
    end
  end

  always @(posedge clk) begin
    if (s_axil_arready) begin
      s_axil_rdata <= 32'd0;
      case (s_axil_araddr)
        CONTROL: begin
          s_axil_rdata[CONTROL_RUN]    <= run;
          s_axil_rdata[CONTROL_ADAPT]  <= adapt;
          s_axil_rdata[CONTROL_FREEZE] <= freeze;
        end
        STEP: {s_axil_rdata[STEP_EXPONENT+:6], s_axil_rdata[STEP_GEARS+:5]} <= {step_exponent, gears};
        OVERFLOW: s_axil_rdata[3:0] <= sticky;
        DELAY: s_axil_rdata[23:0] <= delay;
        GEAR_START: s_axil_rdata[23:0] <= gear_start;
        GEAR_SYMBOLS: s_axil_rdata[23:0] <= gear_symbols;
        FLOOR_LOW: s_axil_rdata <= floor[31:0];
        FLOOR_HIGH: s_axil_rdata <= floor[63:32];
        FEQ_REAL: s_axil_rdata <= feq_real;
        FEQ_IMAG: s_axil_rdata <= feq_imag;
        default: if (s_axil_araddr[11:10] == MERRY_REGISTER[11:10]) s_axil_rdata <= merry_word;
      endcase
    end
  end
endmodule

`default_nettype wire
