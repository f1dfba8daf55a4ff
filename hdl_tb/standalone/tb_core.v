// Replays a recorded start-up through fxmodel_core, with pauses on both streams, and checks every word that it
// reads and every tone. It prints PASS, or stops with $fatal at the first fault. +vectors=DIR names the case.
// A line of script.hex is {action, 20-bit address, 32-bit word}. core_parameters.v must be compiled first.

`default_nettype none

module tb_core;
  localparam IN_BITS = `FXMODEL_CORE_IN_BITS, OUT_BITS = `FXMODEL_CORE_OUT_BITS, TONES = `FXMODEL_CORE_SIZE / 2;
  localparam PART_BITS = (OUT_BITS + 7) / 8 * 8;
  localparam WRITE = 1, READ = 2, FEED = 3, SETTLE = 4, MESSAGE = 5;
  // More clocks than a symbol's latency, or an update of MERRY.
  localparam PATIENCE = `FXMODEL_CORE_PATIENCE;

  reg clk = 1'b0, rst = 1'b1, done = 1'b0;
  always #5 clk = ~clk;

  reg [(IN_BITS+7)/8*8-1:0] code = 0;
  reg [55:0] line = 0;
  reg code_valid = 1'b0, tone_ready = 1'b0, writing = 1'b0, reading = 1'b0;
  wire [2*PART_BITS-1:0] tone;
  wire [31:0] word;
  wire [19:0] message;
  wire [10:0] gain;
  wire [1:0] flags, write_response, read_response;
  wire code_ready, tone_valid, tone_last, irq, message_valid, write_ready, written, read_ready, read;

  fxmodel_core #(`FXMODEL_CORE_PARAMETERS) dut (
      .clk(clk), .rst(rst), .s_axis_tdata(code), .s_axis_tvalid(code_valid), .s_axis_tready(code_ready),
      .m_axis_tdata(tone), .m_axis_tuser(flags), .m_axis_tlast(tone_last), .m_axis_tvalid(tone_valid),
      .m_axis_tready(tone_ready), .irq(irq), .gain(gain), .message(message), .message_valid(message_valid),
      .s_axil_awaddr(line[48:32]), .s_axil_awprot(3'd0), .s_axil_awvalid(writing), .s_axil_awready(write_ready),
      .s_axil_wdata(line[31:0]), .s_axil_wstrb(4'hf), .s_axil_wvalid(writing), .s_axil_wready(),
      .s_axil_bresp(write_response), .s_axil_bvalid(written), .s_axil_bready(1'b1),
      .s_axil_araddr(line[48:32]), .s_axil_arprot(3'd0), .s_axil_arvalid(reading), .s_axil_arready(read_ready),
      .s_axil_rdata(word), .s_axil_rresp(read_response), .s_axil_rvalid(read), .s_axil_rready(1'b1)
  );

  reg [8*512-1:0] folder, path;
  reg [63:0] value;
  reg [19:0] messages[0:8191];
  reg [31:0] dice = 1, lines = 0, tones = 0, clocks = 0;
  reg [12:0] heard = 0, expected_messages = 0;
  reg [OUT_BITS-1:0] re, im;
  reg feq_flag, fft_flag, fed = 1'b0;
  integer script, codes, reals, imaginaries, feq_flags, fft_flags, waited, left;

  function integer opened(input [8*16-1:0] name);
    integer file;
    begin
      $sformat(path, "%0s/%0s.hex", folder, name);
      file = $fopen(path, "r");
      if (file == 0) $fatal(1, "FAIL: %0s is missing", path);
      if ($fgets(path, file) == 0) $fatal(1, "FAIL: %0s has not even its heading", name);
      opened = file;
    end
  endfunction

  function [63:0] next(input integer file);
    begin
      if ($fscanf(file, "%h\n", value) != 1) $fatal(1, "FAIL: a file is cut short at line %0d of the script", lines);
      next = value;
    end
  endfunction

  // The core's outputs come from flip-flops. So on a falling edge, it is known what the rising one will take.
  task tick;
    begin
      dice = dice * 1664525 + 1013904223;
      tone_ready = dice[31:29] != 0;
      if (tone_valid !== 1'b0 && tone_ready && !rst) begin
        re = next(reals);
        im = next(imaginaries);
        feq_flag = next(feq_flags);
        if (tones % TONES == 0) fft_flag = next(fft_flags);
        if ({tone_last, flags, tone} !== {
              tones % TONES == TONES - 1, fft_flag, feq_flag,
              {(PART_BITS - OUT_BITS + 1) {im[OUT_BITS-1]}}, im[OUT_BITS-2:0],
              {(PART_BITS - OUT_BITS + 1) {re[OUT_BITS-1]}}, re[OUT_BITS-2:0]
            })
          $fatal(1, "FAIL: symbol %0d, tone %0d: expected %h %h, actual %h", tones / TONES, tones % TONES, im, re, tone);
        tones = tones + 1;
      end
      if (message_valid === 1'b1 && !rst) begin
        messages[heard] = message;
        heard = heard + 1;
      end
      clocks = clocks + 1;
      @(negedge clk);
    end
  endtask

  task wait_a_clock;
    begin
      waited = waited + 1;
      if (waited > PATIENCE) $fatal(1, "FAIL: the core hangs at line %0d of the script", lines);
      tick;
    end
  endtask

  task access;
    begin
      {writing, reading} = {line[55:52] == WRITE, line[55:52] == READ};
      while (write_ready !== 1'b1 && read_ready !== 1'b1) wait_a_clock;
      tick;
      {writing, reading} = 2'b00;
      while (written !== 1'b1 && read !== 1'b1) wait_a_clock;
      if (written ? write_response !== 2'b00 : {read_response, word} !== {2'b00, line[31:0]})
        $fatal(1, "FAIL: symbol %0d, register %h: expected %h, actual %h", tones / TONES, line[48:32], line[31:0], word);
      tick;
    end
  endtask

  // A sample is offered only when it can be taken, so that the overrun flag stays low.
  task feed;
    for (left = line[31:0]; left > 0; left = left - 1) begin
      {fed, waited} = {1'b1, 32'd0};
      while (code_ready !== 1'b1 || dice[28:26] == 0) wait_a_clock;
      code = next(codes);
      code_valid = 1'b1;
      tick;
      {code_valid, code} = {1'b0, ~code};
    end
  endtask

  task settle;
    begin
      repeat (fed ? PATIENCE : 2) tick;
      fed = 1'b0;
      if (tones != line[31:0] || {irq, gain} !== line[43:32])
        $fatal(1, "FAIL: line %0d of the script expects %h, and there are %0d tones, irq %b and gain %h", lines, line, tones, irq, gain);
    end
  endtask

  initial begin
    if (!$value$plusargs("vectors=%s", folder)) folder = "vectors/startup";
    script = opened("script");
    codes = opened("teq_in");
    reals = opened("feq_out_re");
    imaginaries = opened("feq_out_im");
    feq_flags = opened("feq_overflow");
    fft_flags = opened("fft_overflow");
    repeat (2) tick;
    rst = 1'b0;
    repeat (`FXMODEL_CORE_SCRIPT_LINES) begin
      {lines, waited} = {lines + 32'd1, 32'd0};
      line = next(script);
      case (line[55:52])
        WRITE, READ: access;
        FEED: feed;
        SETTLE: settle;
        MESSAGE: begin
          if (expected_messages == heard || messages[expected_messages] !== line[19:0])
            $fatal(1, "FAIL: the message %h did not come", line[19:0]);
          expected_messages = expected_messages + 1;
        end
        default: $fatal(1, "FAIL: line %0d of the script has no known action", lines);
      endcase
    end
    if (heard != expected_messages || tones == 0) $fatal(1, "FAIL: there was an extra message, or no tone");
    $display("PASS: a start-up of %0d symbols, in %0d lines of script", tones / TONES, lines);
    done = 1'b1;
    if (`FXMODEL_CORE_FINISH) $finish;
  end
endmodule

`default_nettype wire
