// A streaming radix-2^2 FFT: a real sample each clock in, tones in natural order out.
// docs/reference/arithmetic.md specifies its stages. The datasheet is docs/blocks/fft.md.

`default_nettype none

module fft #(
    parameter         SIZE         = 512,  // points of the transform
    parameter         IN_BITS      = 18,   // width of a sample
    parameter integer IN_SHIFT     = -2,   // right shift at the input; a negative one is to the left
    parameter         SCHEDULE     = 341,  // if bit s is set, butterfly stage s halves its result
    parameter         BITS         = 20,   // width of each part of a word, inside and at the output
    parameter         TWIDDLE_BITS = 16,   // width of each part of a twiddle factor
    parameter         ROUNDING     = 2,    // 0 floor, 1 half-up, 2 half-even, 3 half-away, 4 toward-zero
    parameter         SATURATE     = 1,    // 1 saturates on overflow, and 0 wraps
    parameter         RUN_TIME     = 0     // 1 takes the shift and the schedule from the input, for each symbol
) (
    input wire clk,  // the clock; everything acts on its rising edge
    input wire rst,  // synchronous reset, active high

    input  wire [IN_BITS+RUN_TIME*($clog2(SIZE)+7)-1:0] s_axis_tdata,   // a signed sample; symbols are counted from the reset
    input  wire                                         s_axis_tvalid,  // a sample is offered
    output wire                                         s_axis_tready,  // a sample can be taken

    output wire [2*BITS-1:0] m_axis_tdata,   // a tone, {im, re}, in natural order
    output wire              m_axis_tuser,   // some word of this symbol overflowed
    output wire              m_axis_tlast,   // the symbol's last tone
    output wire              m_axis_tvalid,  // a tone is offered
    input  wire              m_axis_tready   // the sink can take a word
);
  localparam STAGES = $clog2(SIZE);
  localparam LEFT = IN_SHIFT < 0 ? -IN_SHIFT : 0;
  localparam RIGHT = IN_SHIFT + LEFT;
  localparam ALIGN_BITS = RIGHT + IN_BITS + LEFT;

  generate
    if (SIZE < 64 || SIZE > 8192 || SIZE != 1 << STAGES || SCHEDULE >> STAGES != 0) begin : g_bad_size
      error_size_must_be_a_power_of_two_from_64_to_8192_with_a_schedule_bit_a_stage stop ();
    end
    if (IN_BITS < 2 || TWIDDLE_BITS < 2 || TWIDDLE_BITS > 32) begin : g_bad_widths
      error_widths_must_be_2_to_32 stop ();
    end
  endgenerate

  wire advance;  // the whole pipeline moves or stalls together
  assign s_axis_tready = advance;

  wire [2*BITS-1:0] data[0:STAGES];
  wire [STAGES:0] mark, valid;
  wire [STAGES-1:0] schedule[0:STAGES]  /* verilator split_var */;
  wire unused = &schedule[STAGES];
  reg aligned;
  assign valid[0] = aligned;

  generate
    if (RUN_TIME == 1) begin : g_shift
      reg [1:0] shifting;
      reg [STAGES-1:0] asked;
      assign schedule[0] = asked;
      assign data[0][BITS+:BITS] = {BITS{1'b0}};

      always @(posedge clk) begin
        if (advance) {aligned, shifting} <= {shifting, s_axis_tvalid};
        if (advance && s_axis_tvalid) asked <= s_axis_tdata[IN_BITS+7+:STAGES];
        if (rst) {aligned, shifting} <= 3'b000;
      end

      shift_round #(
          .IN_BITS (IN_BITS),
          .OUT_BITS(BITS),
          .ROUNDING(ROUNDING),
          .SATURATE(SATURATE)
      ) u_align (
          .clk     (clk),
          .advance (advance),
          .value   (s_axis_tdata[IN_BITS-1:0]),
          .shift   ({s_axis_tdata[IN_BITS+6], s_axis_tdata[IN_BITS+:7]}),
          .result  (data[0][0+:BITS]),
          .overflow(mark[0])
      );
    end else begin : g_align
      assign schedule[0] = {STAGES{1'b0}};

      always @(posedge clk) begin
        if (rst) aligned <= 1'b0;
        else if (advance) aligned <= s_axis_tvalid;
      end

      complex_round #(
          .IN_BITS (ALIGN_BITS),
          .SHIFT   (RIGHT),
          .OUT_BITS(BITS),
          .ROUNDING(ROUNDING),
          .SATURATE(SATURATE)
      ) u_align (
          .clk    (clk),
          .advance(advance),
          .value  ({{ALIGN_BITS{1'b0}}, {RIGHT{s_axis_tdata[IN_BITS-1]}}, s_axis_tdata, {LEFT{1'b0}}}),
          .marked (1'b0),
          .result (data[0]),
          .mark   (mark[0])
      );
    end
  endgenerate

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
      .m_data ({m_axis_tlast, m_axis_tuser, m_axis_tdata}),
      .s_ready(advance),
      .m_valid(m_axis_tvalid),
      .m_ready(m_axis_tready)
  );
endmodule

`default_nettype wire
