// An FFT, an FEQ and a receiver, written from docs/reference/arithmetic.md alone. They round half-even and saturate.
// FAULT = 0 is right.

package sums;
  function automatic longint cut(input longint value, input int shift, input int bits, input int fault);
    longint half, top;
    half = shift > 0 ? 64'sd1 <<< shift - 1 : 0;
    top = 64'sd1 <<< bits - 1;
    if (shift <= 0) cut = value <<< -shift;
    else if (fault != 1 && (value & 4 * half - 1) == half) cut = value >>> shift;
    else cut = (value + half) >>> shift;
    if (fault == 2 || fault == 3 && cut == top && (value >>> shift) < top) cut = (cut + top & 2 * top - 1) - top;
    else if (cut >= top) cut = top - 1;
    else if (cut < -top) cut = -top;
  endfunction
endpackage

// It takes a symbol, transforms it at once, and gives it out.
module block_fft #(
    parameter ORDER = 6, IN_BITS = 18, IN_SHIFT = 0, SCHEDULE = 0, BITS = 20, TWIDDLE_BITS = 16,
    parameter OUTPUTS = 32, REVERSED = 0, FAULT = 0
) (
    input clk, rst, x_valid, y_ready,
    input signed [IN_BITS-1:0] x,
    output x_ready, y_last,
    output reg y_valid,
    output signed [BITS-1:0] y_re, y_im
);
  import sums::*;
  localparam SIZE = 1 << ORDER;
  longint re[SIZE], im[SIZE], b_re, b_im, c, d;
  reg [BITS-1:0] done_re[SIZE], done_im[SIZE];
  int taken, given, span, e, from;

  function automatic longint twiddle(input real part, input int index);
    twiddle = $rtoi($floor(part * (1 << TWIDDLE_BITS - 1) + 0.5));
    if (index % (SIZE / 4) != 0 && twiddle * twiddle == 64'sd1 << 2 * TWIDDLE_BITS - 2) twiddle = twiddle - (part > 0 ? 1 : -1);
    if (FAULT == 4 && index == 27) twiddle = twiddle + 1;
  endfunction

  function automatic int reverse(input int index, input int count);
    reverse = 0;
    for (int i = 1; i < count; i = i * 2) reverse = reverse * 2 + ((index & i) != 0);
  endfunction

  assign x_ready = !y_valid || taken < SIZE - 1;
  assign y_last = given == OUTPUTS - (FAULT == 5 ? 2 : 1);
  assign {y_re, y_im} = {done_re[given], FAULT == 6 ? -done_im[given] : done_im[given]};

  always @(posedge clk) begin
    if (y_valid && (y_ready || FAULT == 7 && y_last)) begin
      given <= (given + 1) % OUTPUTS;
      if (given == OUTPUTS - 1) y_valid <= 0;
    end
    if (x_valid && x_ready) begin
      re[taken] = cut(x, IN_SHIFT, BITS, FAULT);
      im[taken] = 0;
      taken <= (taken + 1) % SIZE;
      if (taken == SIZE - 1) begin
        for (int s = 0; s < ORDER; s++) begin
          span = SIZE >> s + 1;
          for (int p = 0; p < SIZE; p++)
            if (p / span % 2 == 0) begin
              {b_re, b_im} = s % 2 == 1 && p / (2 * span) % 2 == 1 ? {im[p+span], -re[p+span]} : {re[p+span], im[p+span]};
              re[p+span] = cut(re[p] - b_re, SCHEDULE >> s & 1, BITS, FAULT);
              im[p+span] = cut(im[p] - b_im, SCHEDULE >> s & 1, BITS, FAULT);
              re[p] = cut(re[p] + b_re, SCHEDULE >> s & 1, BITS, FAULT);
              im[p] = cut(im[p] + b_im, SCHEDULE >> s & 1, BITS, FAULT);
            end
          if (s % 2 == 1 && span > 1)
            for (int p = 0; p < SIZE; p++) begin
              e = reverse(p / span % 4, 4) * (p % span) * SIZE / (4 * span);
              c = twiddle($cos(6.283185307179586 * e / SIZE), e);
              d = twiddle($sin(6.283185307179586 * e / SIZE), e);
              b_re = re[p];
              re[p] = cut(b_re * c + im[p] * d, TWIDDLE_BITS - 1, BITS, FAULT);
              im[p] = cut(im[p] * c - b_re * d, TWIDDLE_BITS - 1, BITS, FAULT);
            end
        end
        for (int k = 0; k < OUTPUTS; k++) begin
          from = reverse(REVERSED ? reverse(k, OUTPUTS) : k, SIZE);
          done_re[k] <= re[from];
          done_im[k] <= im[from];
        end
        y_valid <= 1;
      end
    end
    if (rst) {y_valid, given} <= 0;
    if (rst && (FAULT != 8 || ^taken === 1'bx || taken < 40)) taken <= 0;
  end
endmodule

// Its words are packed with the real part high. The table is written an entry at a time, or read from files.
module table_feq #(
    parameter TONES = 32, IN_BITS = 20, COEF_BITS = 16, OUT_BITS = 16, FAULT = 0,
    parameter REAL_FILE = "", IMAG_FILE = "", SHIFT_FILE = ""
) (
    input clk, rst, x_valid, y_ready, write,
    input [2*IN_BITS-1:0] x,
    input [$clog2(TONES)-1:0] address,
    input [COEF_BITS-1:0] gain_re, gain_im,
    input [6:0] gain_shift,
    output x_ready,
    output reg y_valid,
    output reg [2*OUT_BITS-1:0] y
);
  import sums::*;
  reg signed [COEF_BITS-1:0] real_parts[TONES], imag_parts[TONES];
  reg signed [6:0] shifts[TONES];
  reg [$clog2(TONES)-1:0] tone;
  longint a, b, c, d, imaginary;
  int shift;

  initial
    if (REAL_FILE != "") begin
      $readmemh(REAL_FILE, real_parts, 0, TONES - 1);
      $readmemh(IMAG_FILE, imag_parts, 0, TONES - 1);
      $readmemh(SHIFT_FILE, shifts, 0, TONES - 1);
    end

  assign x_ready = y_ready || !y_valid;

  always @(posedge clk) begin
    if (write) {real_parts[address], imag_parts[address], shifts[address]} <= {gain_re, gain_im, gain_shift};
    if (x_ready) begin
      a = $signed(x[IN_BITS+:IN_BITS]);
      b = $signed(x[0+:IN_BITS]);
      c = real_parts[tone];
      d = imag_parts[tone];
      if (FAULT == 4 && d == -(1 << COEF_BITS - 1)) d = -d;
      shift = FAULT == 6 && shifts[tone] < 0 ? 0 : FAULT == 7 && shifts[tone] > 31 ? shifts[tone] - 32 : shifts[tone];
      imaginary = a * d + b * c;
      if (FAULT == 8) imaginary = $signed(imaginary[IN_BITS+COEF_BITS-1:0]);
      y[OUT_BITS+:OUT_BITS] <= cut(a * c - b * d, shift, OUT_BITS, FAULT);
      y[0+:OUT_BITS] <= cut(imaginary, shift, OUT_BITS, FAULT);
      y_valid <= x_valid;
    end
    if (x_valid && (x_ready || FAULT == 5)) tone <= tone + 1;
    if (rst) {y_valid, tone} <= 0;
  end
endmodule

module chain #(
    parameter TAPS = 5, DELAY = 0, PREFIX = 5, TEQ_SHIFT = 0, IN_SHIFT = 0, SCHEDULE = 0,
    parameter TEQ_FAULT = 0, FFT_FAULT = 0, FEQ_FAULT = 0,
    parameter REAL_FILE = "", IMAG_FILE = "", SHIFT_FILE = ""
) (
    input clk, rst, x_valid, y_ready, w_en,
    input signed [13:0] x,
    input signed [11:0] w_data,
    output x_ready, y_valid,
    output [31:0] y
);
  import sums::*;
  reg signed [13:0] old[TAPS];
  reg signed [11:0] taps[TAPS];
  reg signed [17:0] filtered;
  reg passing;
  int place;
  longint sum;
  wire taken, tone_valid, tone_ready;
  wire [19:0] re, im;

  assign x_ready = taken || !passing;

  always @(posedge clk) begin
    if (w_en) for (int j = 0; j < TAPS; j++) taps[j] <= j == TAPS - 1 ? w_data : taps[(j+1)%TAPS];
    if (x_ready) passing <= x_valid && place >= PREFIX;
    if (x_ready && x_valid) begin
      sum = x * taps[0];
      for (int j = 1; j < TAPS; j++) sum = sum + old[j-1] * taps[j];
      for (int j = 0; j < TAPS; j++) old[j] <= j == 0 ? x : old[(j+TAPS-1)%TAPS];
      filtered <= cut(sum, TEQ_SHIFT, 18, TEQ_FAULT);
      place <= place == PREFIX + 63 ? 0 : place + 1;
    end
    if (rst) begin
      for (int j = 0; j < TAPS; j++) old[j] <= 0;
      passing <= 0;
      place <= -DELAY;
    end
  end

  block_fft #(.IN_SHIFT(IN_SHIFT), .SCHEDULE(SCHEDULE), .FAULT(FFT_FAULT)) fft (
      .clk, .rst, .x(filtered), .x_valid(passing), .x_ready(taken), .y_re(re), .y_im(im), .y_valid(tone_valid),
      .y_ready(tone_ready), .y_last()
  );
  table_feq #(.FAULT(FEQ_FAULT), .REAL_FILE(REAL_FILE), .IMAG_FILE(IMAG_FILE), .SHIFT_FILE(SHIFT_FILE)) feq (
      .clk, .rst, .x({re, im}), .x_valid(tone_valid), .x_ready(tone_ready), .y, .y_valid, .y_ready, .write(1'b0),
      .address(5'd0), .gain_re(16'd0), .gain_im(16'd0), .gain_shift(7'd0)
  );
endmodule
