// The FFT as a pipeline, with its own butterfly for each stage. It moves or stalls as a whole.

`default_nettype none

module fft_streaming #(
    parameter SIZE         = 512,  // points of the transform
    parameter BITS         = 20,   // width of each part of a word
    parameter TWIDDLE_BITS = 16,   // width of each part of a twiddle factor
    parameter SCHEDULE     = 341,  // if bit s is set, butterfly stage s halves its result
    parameter RUN_TIME     = 0,    // 1 takes that from the port `asked`
    parameter ROUNDING     = 2,    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter SATURATE     = 1     // 1 saturates on overflow, and 0 wraps
) (
    input  wire                    clk,        // the clock; everything acts on its rising edge
    input  wire                    rst,        // synchronous reset, active high
    input  wire [$clog2(SIZE)-1:0] asked,      // the schedule of the symbol that is coming in
    input  wire [        BITS-1:0] in_data,    // a real sample
    input  wire                    in_mark,    // it has overflowed
    input  wire                    in_valid,   // it is offered
    output wire                    advance,    // it can be taken
    output wire [      2*BITS-1:0] out_data,   // a tone, {im, re}
    output wire                    out_mark,   // some word of its symbol overflowed
    output wire                    out_last,   // it is the symbol's last
    output wire                    out_valid,  // it is offered
    input  wire                    out_ready   // the sink can take it
);
  localparam STAGES = $clog2(SIZE);

  wire [2*BITS-1:0] data[0:STAGES];
  wire [STAGES:0] mark, valid;
  wire [STAGES-1:0] schedule[0:STAGES]  /* verilator split_var */;
  wire unused = &schedule[STAGES];
  assign {data[0], mark[0], valid[0], schedule[0]} = {{BITS{1'b0}}, in_data, in_mark, in_valid, asked};

  genvar s;
  generate
    for (s = 0; s < STAGES; s = s + 1) begin : g_stage
      localparam SPAN = SIZE >> (s + 1);
      wire [2*BITS-1:0] paired;
      wire paired_mark, paired_valid;

      wire halve;

      if (RUN_TIME == 1) begin : g_schedule
        // A stage takes the schedule from the one before it, just as it turns to the next symbol.
        localparam TURN = SPAN - 1;
        reg [STAGES-1:0] count, halving;
        assign schedule[s+1] = halving;
        assign halve = halving[s];
        always @(posedge clk) begin
          if (advance && valid[s]) count <= count + 1'b1;
          if (advance && valid[s] && count == TURN[STAGES-1:0]) halving <= schedule[s];
          if (rst) count <= {STAGES{1'b0}};
        end
      end else begin : g_fixed
        assign {schedule[s+1], halve} = {schedule[s], 1'b0};
      end

      fft_butterfly #(
          .SPAN    (SPAN),
          .TURNING (s % 2),
          .RUN_TIME(RUN_TIME),
          .BITS    (BITS),
          .SHIFT   ((SCHEDULE >> s) % 2),
          .ROUNDING(ROUNDING),
          .SATURATE(SATURATE)
      ) u_butterfly (
          .clk      (clk),
          .rst      (rst),
          .advance  (advance),
          .halve    (halve),
          .in_data  (data[s]),
          .in_mark  (mark[s]),
          .in_valid (valid[s]),
          .out_data (paired),
          .out_mark (paired_mark),
          .out_valid(paired_valid)
      );

      if (s % 2 == 1 && SPAN > 1) begin : g_rotate
        fft_rotation #(
            .SPAN        (SPAN),
            .BITS        (BITS),
            .TWIDDLE_BITS(TWIDDLE_BITS),
            .ROUNDING    (ROUNDING),
            .SATURATE    (SATURATE)
        ) u_rotation (
            .clk      (clk),
            .rst      (rst),
            .advance  (advance),
            .in_data  (paired),
            .in_mark  (paired_mark),
            .in_valid (paired_valid),
            .out_data (data[s+1]),
            .out_mark (mark[s+1]),
            .out_valid(valid[s+1])
        );
      end else begin : g_straight
        assign data[s+1]  = paired;
        assign mark[s+1]  = paired_mark;
        assign valid[s+1] = paired_valid;
      end
    end
  endgenerate

  wire [2*BITS-1:0] tone;
  wire tone_mark, tone_last, tone_valid;

  fft_reorder #(
      .SIZE(SIZE),
      .BITS(BITS)
  ) u_reorder (
      .clk      (clk),
      .rst      (rst),
      .advance  (advance),
      .in_data  (data[STAGES]),
      .in_mark  (mark[STAGES]),
      .in_valid (valid[STAGES]),
      .out_data (tone),
      .out_mark (tone_mark),
      .out_last (tone_last),
      .out_valid(tone_valid)
  );

  skid_buffer #(
      .BITS(2 * BITS + 2)
  ) u_output (
      .clk    (clk),
      .rst    (rst),
      .s_data ({tone_last, tone_mark, tone}),
      .s_valid(tone_valid),
      .m_data ({out_last, out_mark, out_data}),
      .s_ready(advance),
      .m_valid(out_valid),
      .m_ready(out_ready)
  );
endmodule

`default_nettype wire
