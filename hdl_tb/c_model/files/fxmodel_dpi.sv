// The C model, through DPI-C. Each function returns -1 if there is no such model, tap or tone.

package fxmodel_dpi;
  // Returns a new model, which has the exported settings and is reset.
  import "DPI-C" function int fxm_dpi_open();
  import "DPI-C" function int fxm_dpi_reset(input int model);
  // These act from the next sample on. A value must fit its width, and both taps of a symmetric pair must be set.
  import "DPI-C" function int fxm_dpi_set_tap(input int model, input int tap, input int value);
  import "DPI-C" function int fxm_dpi_set_gain(input int model, input int tone, input int re, input int im, input int shift);
  // Takes a code of the ADC. Returns the number of tones if it completes a symbol, and otherwise 0.
  import "DPI-C" function int fxm_dpi_push(input int model, input int sample);
  // Gives a tone of the last symbol. Returns its flags as m_axis_tuser has them: 2 for the FFT, and 1 for the FEQ.
  import "DPI-C" function int fxm_dpi_tone(input int model, input int tone, output int re, output int im);
endpackage
