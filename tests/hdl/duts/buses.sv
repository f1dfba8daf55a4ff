// A filter with interface ports. One has a modport, and the other has none.

interface stream #(parameter int WIDTH = 8) (input logic clk, rst_n);
  logic signed [WIDTH-1:0] tdata;
  logic tvalid, tready;
  modport sink(input clk, rst_n, tdata, tvalid, output tready);
endinterface

module on_buses #(parameter int FAULT = 0, parameter string MODE = "off") (stream.sink s, stream m);
  localparam logic signed [17:0] TAPS[5] = '{130000, -131072, 70001, -120, 35};
  logic signed [13:0] old[4];
  logic signed [34:0] sum;

  always_comb begin
    sum = s.tdata * TAPS[0];
    for (int j = 1; j < 5; j++) sum += old[j-1] * TAPS[j];
  end
  assign s.tready = m.tready || !m.tvalid;

  always_ff @(posedge s.clk) begin
    if (s.tready) {m.tvalid, m.tdata} <= {s.tvalid && MODE == "on", sum};
    if (s.tvalid && (s.tready || FAULT == 1)) old <= '{s.tdata, old[0], old[1], old[2]};
    if (!m.rst_n) begin
      m.tvalid <= 1'b0;
      old <= '{default: 0};
    end
  end
endmodule
