// The TEQs of a binder: a teq for each line, in step, each hearing every line or only its own.
// The datasheet is docs/blocks/teq_matrix.md.

`default_nettype none

module teq_matrix #(
    parameter LINES        = 2,   // lines in the binder; each has one output
    parameter OVERSAMPLING = 1,   // samples of each line for each output
    parameter DIAGONAL     = 0,   // 1 if each output hears only its own line
    parameter TAPS         = 32,  // taps of each output, over all its inputs
    parameter SYMMETRIC    = 0,   // 1 if each line's filter is symmetric
    parameter IN_BITS      = 14,  // width of each sample
    parameter COEF_BITS    = 12,  // width of a coefficient
    parameter OUT_BITS     = 18,  // width of each output
    parameter ROUNDING     = 2,   // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE     = 1,   // 1 saturates on overflow, and 0 wraps
    parameter MULTIPLIERS  = 1,   // for each output; 0 builds constants

    parameter [             8*LINES-1:0] SHIFTS       = 0,  // each line's SHIFT in 8 bits, line 0 lowest
    parameter [LINES*TAPS*COEF_BITS-1:0] COEFFICIENTS = 0   // each line's constants, line 0 lowest
) (
    input wire clk,  // the clock; everything acts on its rising edge
    input wire rst,  // synchronous reset, active high

    input  wire [OVERSAMPLING*LINES*IN_BITS-1:0] s_axis_tdata,   // word number phase * LINES + line
    input  wire                                  s_axis_tvalid,  // the samples of every line are offered
    output wire                                  s_axis_tready,  // they can be taken

    output wire [LINES*OUT_BITS-1:0] m_axis_tdata,   // a signed word for each line, line 0 lowest
    output wire [         LINES-1:0] m_axis_tuser,   // that line's output overflowed
    output wire                      m_axis_tvalid,  // the outputs of every line are offered
    input  wire                      m_axis_tready,  // the sink can take a word

    input  wire [         15:0] coef_addr,    // {line, j}, 8 bits each
    input  wire [COEF_BITS-1:0] coef_data,    // the coefficient, signed
    input  wire                 coef_write,   // write it to that line's shadow bank
    input  wire                 coef_commit,  // put them to use, on all the lines at once
    output wire                 coef_ready    // a write or a commit is taken on an edge where this is high
);

  localparam HEARD = DIAGONAL == 1 ? 1 : LINES;
  localparam INPUTS = OVERSAMPLING * HEARD;

  // The rows get the same handshakes, so they never part.
  wire [LINES-1:0] in_ready, out_valid, may_write;
  assign s_axis_tready = &in_ready;
  assign m_axis_tvalid = &out_valid;
  assign coef_ready    = &may_write;

  genvar line, i;
  generate
    for (line = 0; line < LINES; line = line + 1) begin : g_row
      wire [INPUTS*IN_BITS-1:0] samples;
      for (i = 0; i < INPUTS; i = i + 1) begin : g_input
        localparam WORD = DIAGONAL == 1 ? i * LINES + line : i;
        assign samples[i*IN_BITS+:IN_BITS] = s_axis_tdata[WORD*IN_BITS+:IN_BITS];
      end

      teq #(
          .TAPS        (TAPS),
          .SYMMETRIC   (SYMMETRIC),
          .IN_BITS     (IN_BITS),
          .COEF_BITS   (COEF_BITS),
          .OUT_BITS    (OUT_BITS),
          .SHIFT       ({24'd0, SHIFTS[8*line+:8]}),
          .ROUNDING    (ROUNDING),
          .SATURATE    (SATURATE),
          .INPUTS      (INPUTS),
          .LINES       (HEARD),
          .MULTIPLIERS (MULTIPLIERS),
          .COEFFICIENTS(COEFFICIENTS[line*TAPS*COEF_BITS+:TAPS*COEF_BITS])
      ) u_teq (
          .clk          (clk),
          .rst          (rst),
          .s_axis_tdata (samples),
          .s_axis_tvalid(s_axis_tvalid),
          .s_axis_tready(in_ready[line]),
          .m_axis_tdata (m_axis_tdata[line*OUT_BITS+:OUT_BITS]),
          .m_axis_tuser (m_axis_tuser[line]),
          .m_axis_tvalid(out_valid[line]),
          .m_axis_tready(m_axis_tready),
          .coef_addr    (coef_addr[7:0]),
          .coef_data    (coef_data),
          .coef_write   (coef_write && coef_addr[15:8] == line),
          .coef_commit  (coef_commit),
          .coef_ready   (may_write[line])
      );
    end
  endgenerate

endmodule

`default_nettype wire
