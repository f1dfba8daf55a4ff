// A radix-2 pipeline with a clock enable. Each stage halves and truncates, and all the tones leave in bit-reversed order.
module my_fft #(
    parameter int ORDER = 9, IN_BITS = 18, WIDTH = 20, TWIDDLE_BITS = 16
) (
    input  logic clk, rst, ce,
    input  logic signed [IN_BITS-1:0] x,
    output logic signed [WIDTH-1:0] y_re, y_im
);
  localparam int SIZE = 1 << ORDER, ONE = 1 << TWIDDLE_BITS - 2;
  localparam real TURN = 6.283185307179586;

  logic [ORDER-1:0] count;
  always_ff @(posedge clk) count <= rst ? '0 : count + ORDER'(ce);

  logic signed [TWIDDLE_BITS-1:0] cosine[SIZE/2], sine[SIZE/2];
  initial
    for (int e = 0; e < SIZE / 2; e++) begin
      cosine[e] = TWIDDLE_BITS'($rtoi($floor(ONE * $cos(TURN * e / SIZE) + 0.5)));
      sine[e]   = TWIDDLE_BITS'($rtoi($floor(ONE * $sin(TURN * e / SIZE) + 0.5)));
    end

  wire signed [WIDTH-1:0] re[ORDER+1], im[ORDER+1];
  assign re[0] = WIDTH'({x, WIDTH'(0)} >> IN_BITS);
  assign im[0] = '0;
  assign y_re = re[ORDER];
  assign y_im = im[ORDER];

  for (genvar s = 0; s < ORDER; s++) begin : stage
    localparam int SPAN = SIZE >> s + 1, BEHIND = SIZE - 2 * SPAN + s;
    wire [ORDER-1:0] place = count - ORDER'(BEHIND), slot = place % ORDER'(SPAN);
    logic signed [WIDTH-1:0] held_re[SPAN], held_im[SPAN], out_re, out_im;
    wire signed [WIDTH+TWIDDLE_BITS:0] a_re = held_re[slot], a_im = held_im[slot];
    wire signed [TWIDDLE_BITS-1:0] c = cosine[slot<<s], d = sine[slot<<s];
    assign re[s+1] = out_re;
    assign im[s+1] = out_im;

    always_ff @(posedge clk)
      if (ce && place[ORDER-1-s]) begin
        out_re <= WIDTH'((a_re + re[s]) >>> 1);
        out_im <= WIDTH'((a_im + im[s]) >>> 1);
        held_re[slot] <= WIDTH'((a_re - re[s]) >>> 1);
        held_im[slot] <= WIDTH'((a_im - im[s]) >>> 1);
      end else if (ce) begin
        out_re <= WIDTH'((a_re * c + a_im * d) >>> TWIDDLE_BITS - 2);
        out_im <= WIDTH'((a_im * c - a_re * d) >>> TWIDDLE_BITS - 2);
        held_re[slot] <= re[s];
        held_im[slot] <= im[s];
      end
  end
endmodule
