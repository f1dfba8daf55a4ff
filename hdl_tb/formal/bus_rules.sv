// What an AXI4-Lite slave promises. Nothing here names a stream, so no stall may change any of it.
module bus_rules #(
    parameter READ_WAITS = 0
) (
    input wire        clk,
    input wire        rst,
    input wire        live,
    input wire        awvalid,
    input wire        awready,
    input wire        wvalid,
    input wire        wready,
    input wire        bvalid,
    input wire        bready,
    input wire        arvalid,
    input wire        arready,
    input wire        rvalid,
    input wire        rready,
    input wire [31:0] rdata
);
  reg write_waited, read_waited, write_taken, read_taken, b_stalled, r_stalled;
  reg [31:0] stalled_data;

  always @(posedge clk) begin
    write_waited <= !rst && awvalid && wvalid && !awready && !bvalid;
    read_waited  <= !rst && arvalid && !arready && !rvalid;
    write_taken  <= !rst && awready;
    read_taken   <= !rst && (arvalid || READ_WAITS) && arready;
    b_stalled    <= !rst && bvalid && !bready;
    r_stalled    <= !rst && rvalid && !rready;
    stalled_data <= rdata;
  end

  always @* begin
    if (live) begin
      // A write waits one clock and a read READ_WAITS, unless the master has yet to take the last answer.
      assert (awready == write_waited && wready == write_waited);
      assert (arready == (READ_WAITS ? read_waited : !rvalid));
      // Each gets one answer, which holds until it is taken.
      assert (!(awready && bvalid) && !(arready && rvalid));
      assert (bvalid == (write_taken || b_stalled));
      assert (rvalid == (read_taken || r_stalled));
      assert (!r_stalled || rdata == stalled_data);
    end
  end
endmodule
