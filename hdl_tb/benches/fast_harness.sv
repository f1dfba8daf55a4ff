// For simulation only. It clocks the receiver, feeds it input.hex with random pauses on both sides, and writes
// what comes out to output.hex and trace.hex, 32 bits a field.

`default_nettype none

module fast_harness;
  localparam INPUTS = `RECEIVER_INPUTS, IN_BITS = `RECEIVER_IN_BITS, OUT_BITS = `RECEIVER_OUT_BITS;
  localparam TEQ_COEF_BITS = `RECEIVER_TEQ_COEF_BITS, MERRY_BITS = `RECEIVER_MERRY_BITS;

  // The driver sets and reads these.
  reg rst, go = 1'b0, s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready;
  reg s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid;
  reg [11:0] s_axil_awaddr, s_axil_araddr;
  reg [31:0] s_axil_wdata, s_axil_rdata;
  reg [31:0] patience;  // clocks of silence after which it is done
  wire [1:0] s_axil_bresp, s_axil_rresp;
  wire done;

  reg clk = 1'b0;
  always #5 clk = ~clk;

  reg [INPUTS*IN_BITS-1:0] s_axis_tdata;
  reg s_axis_tvalid = 1'b0, m_axis_tready = 1'b0;
  wire s_axis_tready, m_axis_tlast, m_axis_tvalid, trace_valid;
  wire [2*OUT_BITS-1:0] m_axis_tdata;
  wire [1:0] m_axis_tuser;
  wire [MERRY_BITS+TEQ_COEF_BITS-1:0] trace_data;

  // With the clock made here, Verilator wakes cocotb only after an edge has acted. So the bus's answers are
  // held from half a clock before.
  wire awready, wready, bvalid, arready, rvalid;
  wire [31:0] rdata;

  always @(negedge clk) begin
    {s_axil_awready, s_axil_wready, s_axil_bvalid} <= {awready, wready, bvalid};
    {s_axil_arready, s_axil_rvalid, s_axil_rdata}  <= {arready, rvalid, rdata};
  end

  receiver u_receiver (
      .s_axil_awready(awready), .s_axil_wready(wready), .s_axil_bvalid(bvalid),
      .s_axil_arready(arready), .s_axil_rvalid(rvalid), .s_axil_rdata(rdata), .*
  );

  wire signed [31:0] re = $signed(m_axis_tdata[0+:OUT_BITS]), im = $signed(m_axis_tdata[OUT_BITS+:OUT_BITS]);
  wire signed [31:0] coefficient = $signed(trace_data[0+:TEQ_COEF_BITS]);
  wire signed [31:0] word = $signed(trace_data[TEQ_COEF_BITS+:MERRY_BITS]);

  integer inputs, outputs, traces, status, i;
  reg [31:0] sample, dice = 32'd1, quiet = 32'd0;
  reg [63:0] clocks = 64'd0, taken = 64'd0, given = 64'd0;
  reg [INPUTS*IN_BITS-1:0] samples;
  reg going = 1'b0;
  assign done = going && quiet >= patience;

  always @(posedge clk) begin
    going <= go;
    if (go && !going) begin
      inputs  = $fopen("input.hex", "r");
      outputs = $fopen("output.hex", "w");
      traces  = $fopen("trace.hex", "w");
      {quiet, clocks, taken, given} <= 0;
    end else if (going && !go) begin
      $fclose(inputs);
      $fclose(outputs);
      $fclose(traces);
      {s_axis_tvalid, m_axis_tready} <= 2'b00;
    end else if (going) begin
      dice   <= dice * 32'd1664525 + 32'd1013904223;
      clocks <= clocks + 1;
      quiet  <= quiet + 1;
      m_axis_tready <= dice[31:29] != 3'd0;
      if (s_axis_tvalid && s_axis_tready) begin
        quiet <= 0;
        taken <= taken + INPUTS;
      end
      if (!s_axis_tvalid || s_axis_tready) begin
        status = 0;
        for (i = 0; i < INPUTS; i = i + 1) begin
          if (dice[28:26] != 3'd0) status = $fscanf(inputs, "%h\n", sample);
          samples[i*IN_BITS+:IN_BITS] = status == 1 ? sample[IN_BITS-1:0] : {IN_BITS{1'bx}};
        end
        s_axis_tvalid <= status == 1;
        s_axis_tdata  <= samples;
      end
      if (m_axis_tvalid !== 1'b0 && m_axis_tready) begin
        $fwrite(outputs, "%h%h%h%h%h\n", re, im, {31'd0, m_axis_tuser[0]}, {31'd0, m_axis_tuser[1]},
                {31'd0, m_axis_tlast & m_axis_tvalid});
        {quiet, given} <= {32'd0, given + 64'd1};
      end
      if (trace_valid !== 1'b0) $fwrite(traces, "%h%h\n", coefficient, word);
    end
  end
endmodule

`default_nettype wire
