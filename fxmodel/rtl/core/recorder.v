// Keeps one symbol for the firmware to read: its tones, and the ADC's codes up to its end.

`default_nettype none

module recorder #(
    parameter SIZE     = 512,  // samples in a symbol; twice as many are kept
    parameter IN_BITS  = 14,   // width of an ADC code
    parameter OUT_BITS = 16    // width of each part of a tone
) (
    input  wire                    clk,          // the clock; everything acts on its rising edge
    input  wire                    rst,          // synchronous reset, active high
    input  wire [            15:0] alarm,        // the number of the symbol to keep
    input  wire                    record,       // keep codes again
    input  wire [     IN_BITS-1:0] code,         // from the ADC
    input  wire                    code_valid,   // it is taken on this edge
    input  wire                    code_last,    // it ends its symbol
    input  wire [            15:0] code_symbol,  // that symbol's number
    input  wire [  2*OUT_BITS-1:0] tone,         // from the FEQ, {im, re}
    input  wire                    tone_valid,   // it leaves on this edge
    output reg  [            15:0] symbols,      // those whose tones have all left
    output wire                    rings,        // the kept symbol's last tone leaves on this edge
    input  wire [  $clog2(SIZE):0] code_index,   // how many samples before the last one kept
    output wire [            31:0] code_word,    // that code, a clock later
    input  wire [$clog2(SIZE)-1:0] tone_index,   // {tone, 1 for its imaginary part}
    output wire [            31:0] tone_word     // that part, a clock later
);
  localparam ORDER = $clog2(SIZE);

  (* no_rw_check *) reg [IN_BITS-1:0] codes[0:2*SIZE-1];
  reg [IN_BITS-1:0] kept_code;
  reg [ORDER:0] place;  // counts down, so that an older code is at a higher address
  reg stopped, at_alarm;
  wire [ORDER:0] wanted_place = place + code_index + 1'b1;

  always @(posedge clk) begin
    kept_code <= codes[wanted_place];
    at_alarm  <= code_symbol == alarm;
    if (record) stopped <= 1'b0;
    if (code_valid && !stopped) begin
      codes[place] <= code;
      place <= place - 1'b1;
      stopped <= code_last && at_alarm;
    end
    if (rst) {place, stopped} <= {(ORDER + 2) {1'b0}};
  end

  (* no_rw_check *) reg [2*OUT_BITS-1:0] tones[0:SIZE/2-1];
  reg [2*OUT_BITS-1:0] kept_tone;
  reg [ORDER-2:0] number;
  wire keeping = tone_valid && symbols == alarm;
  wire [OUT_BITS-1:0] part = tone_index[0] ? kept_tone[OUT_BITS+:OUT_BITS] : kept_tone[0+:OUT_BITS];
  assign rings = keeping & (&number);

  always @(posedge clk) begin
    kept_tone <= tones[tone_index[ORDER-1:1]];
    if (keeping) tones[number] <= tone;
    if (tone_valid) {symbols, number} <= {symbols, number} + 1'b1;
    if (rst) {symbols, number} <= {(ORDER + 15) {1'b0}};
  end

  assign code_word = {{(33 - IN_BITS) {kept_code[IN_BITS-1]}}, kept_code[IN_BITS-2:0]};
  assign tone_word = {{(33 - OUT_BITS) {part[OUT_BITS-1]}}, part[OUT_BITS-2:0]};
endmodule

`default_nettype wire
