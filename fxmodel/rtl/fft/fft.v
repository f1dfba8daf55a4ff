// A radix-2^2 FFT: real samples in, tones in natural order out.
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
    parameter         RUN_TIME     = 0,    // 1 takes the shift and the schedule from the input, for each symbol
    parameter         COMPACT      = 0     // 1 works in RAM, with one butterfly and two multipliers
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

  wire advance;
  assign s_axis_tready = advance;

  wire [BITS-1:0] sample;
  wire [STAGES-1:0] asked;
  wire mark;
  reg aligned;

  generate
    if (RUN_TIME == 1) begin : g_shift
      reg [1:0] shifting;
      reg [STAGES-1:0] schedule;
      assign asked = schedule;

      always @(posedge clk) begin
        if (advance) {aligned, shifting} <= {shifting, s_axis_tvalid};
        if (advance && s_axis_tvalid) schedule <= s_axis_tdata[IN_BITS+7+:STAGES];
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
          .result  (sample),
          .overflow(mark)
      );
    end else begin : g_align
      wire [BITS-1:0] unused_zero;
      assign asked = {STAGES{1'b0}};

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
          .result ({unused_zero, sample}),
          .mark   (mark)
      );
    end
  endgenerate

  generate
    if (COMPACT == 1) begin : g_compact
      fft_compact #(
          .SIZE        (SIZE),
          .BITS        (BITS),
          .TWIDDLE_BITS(TWIDDLE_BITS),
          .SCHEDULE    (SCHEDULE),
          .RUN_TIME    (RUN_TIME),
          .ROUNDING    (ROUNDING),
          .SATURATE    (SATURATE)
      ) u_stages (
          .clk      (clk),
          .rst      (rst),
          .asked    (asked),
          .in_data  (sample),
          .in_mark  (mark),
          .in_valid (aligned),
          .advance  (advance),
          .out_data (m_axis_tdata),
          .out_mark (m_axis_tuser),
          .out_last (m_axis_tlast),
          .out_valid(m_axis_tvalid),
          .out_ready(m_axis_tready)
      );
    end else begin : g_streaming
      fft_streaming #(
          .SIZE        (SIZE),
          .BITS        (BITS),
          .TWIDDLE_BITS(TWIDDLE_BITS),
          .SCHEDULE    (SCHEDULE),
          .RUN_TIME    (RUN_TIME),
          .ROUNDING    (ROUNDING),
          .SATURATE    (SATURATE)
      ) u_stages (
          .clk      (clk),
          .rst      (rst),
          .asked    (asked),
          .in_data  (sample),
          .in_mark  (mark),
          .in_valid (aligned),
          .advance  (advance),
          .out_data (m_axis_tdata),
          .out_mark (m_axis_tuser),
          .out_last (m_axis_tlast),
          .out_valid(m_axis_tvalid),
          .out_ready(m_axis_tready)
      );
    end
  endgenerate
endmodule

`default_nettype wire
