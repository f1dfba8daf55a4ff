// The FFT in RAM. A symbol gathers in one memory while the one before it is worked on in another.
// Each stage is a pass over that memory, in place, and the tones are then read out of it.

`default_nettype none

module fft_compact #(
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
    output reg  [      2*BITS-1:0] out_data,   // a tone, {im, re}
    output reg                     out_mark,   // some word of its symbol overflowed
    output reg                     out_last,   // it is the symbol's last
    output reg                     out_valid,  // it is offered
    input  wire                    out_ready   // the sink can take it
);
  localparam STAGES = $clog2(SIZE);
  // A pass is walked three times over: to read, to write what the butterfly gives, and to write what is rotated.
  localparam READ = 0, PAIRED = 1, ROTATED = 2;
  localparam PAIRED_LAG = 5, ROTATED_LAG = 11;

  wire [2:0] busy, turn, ends;
  wire [1:0] beat[0:2];
  wire [STAGES-1:0] base[0:2], address[0:2];
  reg [STAGES-1:0] span, other, halving;
  reg [STAGES-3:0] stride;
  reg [ROTATED_LAG:0] started;
  reg odd, rotating, working, unloading;
  wire first_pass = span[STAGES-1];
  wire unused = &{busy[READ], ends[PAIRED], base[PAIRED], base[ROTATED]};

  genvar walk;
  generate
    for (walk = READ; walk <= ROTATED; walk = walk + 1) begin : g_walk
      fft_walk #(
          .ORDER(STAGES)
      ) u_walk (
          .clk     (clk),
          .rst     (rst),
          .start   (started[walk==READ?0 : walk==PAIRED?PAIRED_LAG : ROTATED_LAG]),
          .span    (span),
          .other   (other),
          .rotating(rotating),
          .busy    (busy[walk]),
          .base    (base[walk]),
          .turn    (turn[walk]),
          .beat    (beat[walk]),
          .address (address[walk]),
          .ends    (ends[walk])
      );
    end
  endgenerate

  // The next symbol's samples follow the first pass through the memory that it reads.
  (* no_rw_check *)reg [BITS-1:0] samples[0:SIZE-1];
  reg [BITS-1:0] sample;
  reg [STAGES-1:0] place, next_halving;
  reg full, unread, passed, next_mark;
  wire begins = full & ~working & ~unloading & ~out_valid;
  wire room = ~full & (~unread | passed);
  assign advance = room | ~in_valid;

  always @(posedge clk) begin
    sample <= samples[address[READ]];
    passed <= place < base[READ] && !(in_valid && room);
    if (in_valid && room) begin
      samples[place] <= in_data;
      {full, place} <= place + 1'b1;
      next_mark <= next_mark | in_mark;
    end
    // By the last quarter, `asked` may be that of the next symbol.
    if (place[STAGES-1-:2] == 2'b10) next_halving <= asked;
    if (ends[READ]) unread <= 1'b0;
    if (begins) {full, unread, next_mark} <= 3'b010;
    if (rst) {full, unread, next_mark, place} <= {(STAGES + 3) {1'b0}};
  end

  wire pass_ends = working & ends[ROTATED];
  wire reads_tone = unloading & (out_ready | ~out_valid);
  wire [2*BITS-1:0] paired, rotated;
  wire paired_mark, rotated_mark;
  reg [STAGES-2:0] tone;
  reg second, turning;

  always @(posedge clk) begin
    started <= {started[ROTATED_LAG-1:0], begins | pass_ends & ~span[0]};
    {second, turning} <= {beat[READ][0], odd & turn[READ]};
    if (working && (busy[PAIRED] && paired_mark || busy[ROTATED] && rotating && rotated_mark)) out_mark <= 1'b1;
    if (pass_ends) begin
      {span, halving, odd} <= {span >> 1, halving >> 1, ~odd};
      // Two stages share their groups. A last one with no partner borrows the bit above its own.
      other <= odd && !span[1] ? span >> 2 : span;
      rotating <= ~odd & span > 2;
      if (odd) stride <= stride << 2;
      if (span[0]) {working, unloading} <= 2'b01;
    end
    if (begins) begin
      {span, stride} <= {1'b1, {(2 * STAGES - 4) {1'b0}}, 1'b1};
      other <= {2'b01, {(STAGES - 2) {1'b0}}};
      halving <= RUN_TIME == 1 ? next_halving : SCHEDULE[STAGES-1:0];
      {working, odd, rotating, out_mark} <= {3'b100, next_mark};
    end
    if (reads_tone) {tone, out_last, unloading} <= {tone + 1'b1, &tone, ~&tone};
    out_valid <= reads_tone | out_valid & ~out_ready;
    if (rst) {started, working, unloading, out_valid, rotating, tone} <= {(ROTATED_LAG + STAGES + 4) {1'b0}};
  end

  // A group's first word needs no rotation, and is written on a clock between those of the other three.
  (* no_rw_check *) reg [2*BITS-1:0] words[0:SIZE-1];
  wire rotates = rotating & (turn[PAIRED] ^ beat[PAIRED][0]);
  wire writes_paired = busy[PAIRED] & (~rotating | ~turn[PAIRED] & beat[PAIRED] == 2'd0);
  wire writes_rotated = rotating & (turn[ROTATED] ^ beat[ROTATED][0]);
  wire [STAGES-1:0] tone_address;
  assign tone_address[0] = 1'b0;

  genvar i;
  generate
    for (i = 1; i < STAGES; i = i + 1) begin : g_reverse
      assign tone_address[i] = tone[STAGES-1-i];
    end
  endgenerate

  always @(posedge clk) begin
    if (writes_paired || writes_rotated) words[writes_rotated?address[ROTATED] : address[PAIRED]] <= writes_rotated ? rotated : paired;
    if (working || reads_tone) out_data <= words[working?address[READ] : tone_address];
  end

  fft_shared_butterfly #(
      .BITS    (BITS),
      .ROUNDING(ROUNDING),
      .SATURATE(SATURATE)
  ) u_butterfly (
      .clk     (clk),
      .halve   (halving[0]),
      .in_data (first_pass ? {{BITS{1'b0}}, sample} : out_data),
      .second  (second),
      .turn    (turning),
      .out_data(paired),
      .out_mark(paired_mark)
  );

  fft_shared_rotation #(
      .SIZE        (SIZE),
      .BITS        (BITS),
      .TWIDDLE_BITS(TWIDDLE_BITS),
      .ROUNDING    (ROUNDING),
      .SATURATE    (SATURATE)
  ) u_rotation (
      .clk     (clk),
      .start   (started[0]),
      .stride  (stride),
      .in_data (paired),
      .take    (rotates),
      .out_data(rotated),
      .out_mark(rotated_mark)
  );
endmodule

`default_nettype wire
