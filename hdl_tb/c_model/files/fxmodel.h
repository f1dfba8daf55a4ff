/* The receiver, bit for bit: TEQ, prefix removal, FFT and FEQ. It is C99, and allocates nothing.
 *
 * Settings are constant, and may be shared. Each block's state is a struct that the caller owns.
 * An input must fit the width that the exported settings were made for. */
#ifndef FXMODEL_H
#define FXMODEL_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* These size the state. Define smaller ones for every file to save memory. */
#ifndef FXM_MAX_TAPS
#define FXM_MAX_TAPS 256
#endif
#ifndef FXM_MAX_SIZE
#define FXM_MAX_SIZE 8192
#endif

typedef enum { FXM_FLOOR, FXM_HALF_UP, FXM_HALF_EVEN, FXM_HALF_AWAY, FXM_TOWARD_ZERO } fxm_rounding;

/* A place where a value is cut to a width. */
typedef struct {
    int bits;
    fxm_rounding rounding;
    bool saturate; /* or else it wraps */
} fxm_node;

typedef struct {
    int32_t re, im;
} fxm_complex;

/* Returns limit(round(value / 2^shift)), and sets *overflow if it had to limit. A negative shift is exact. */
int32_t fxm_round_limit(int64_t value, int shift, fxm_node node, bool *overflow);

typedef struct {
    int taps, inputs; /* it gives one output for every `inputs` samples */
    int shift;
    fxm_node out;
    const int32_t *coefficients; /* all of them, even if they are symmetric */
} fxm_teq_settings;

typedef struct {
    int32_t line[FXM_MAX_TAPS];
    int newest, phase;
    int32_t out;
    bool overflow;
} fxm_teq;

void fxm_teq_reset(fxm_teq *teq);
/* Takes a sample. If it returns true, `out` and `overflow` are new. */
bool fxm_teq_push(fxm_teq *teq, const fxm_teq_settings *settings, int32_t sample);

typedef struct {
    int size, prefix;
    int64_t delay;
} fxm_prefix_settings;

typedef struct {
    int64_t skip;
    int count;
    int32_t symbol[FXM_MAX_SIZE];
} fxm_prefix;

void fxm_prefix_reset(fxm_prefix *prefix, const fxm_prefix_settings *settings);
/* Takes a sample. If it returns true, `symbol` is whole until the next call. */
bool fxm_prefix_push(fxm_prefix *prefix, const fxm_prefix_settings *settings, int32_t sample);

typedef struct {
    int size, in_shift;
    uint32_t schedule; /* if bit s is set, butterfly s halves its results */
    int twiddle_bits;
    fxm_node out;
    const int64_t *twiddle_re, *twiddle_im; /* `size` of each */
} fxm_fft_settings;

/* From `size` samples to `size / 2` tones, with room for `size` words in `work`. Returns whether any word
 * overflowed. */
bool fxm_fft(const fxm_fft_settings *settings, const int32_t *symbol, fxm_complex *work, fxm_complex *tones);

typedef struct {
    fxm_node out;
    const int32_t *re, *im, *shifts; /* one of each for every tone */
} fxm_feq_settings;

/* Equalises one tone. Returns whether it overflowed. */
bool fxm_feq(const fxm_feq_settings *settings, int tone, fxm_complex in, fxm_complex *out);

typedef struct {
    fxm_teq_settings teq;
    fxm_prefix_settings prefix;
    fxm_fft_settings fft;
    fxm_feq_settings feq;
} fxm_settings;

typedef struct {
    fxm_teq teq;
    fxm_prefix prefix;
    fxm_complex work[FXM_MAX_SIZE], fft_out[FXM_MAX_SIZE / 2], tones[FXM_MAX_SIZE / 2];
    bool fft_overflow, feq_overflow[FXM_MAX_SIZE / 2];
} fxm_receiver;

/* Returns false if the settings need more state than FXM_MAX_TAPS and FXM_MAX_SIZE give. */
bool fxm_reset(fxm_receiver *receiver, const fxm_settings *settings);
/* Takes a code of the ADC. If it returns true, `tones` and the flags are those of a new symbol. */
bool fxm_push(fxm_receiver *receiver, const fxm_settings *settings, int32_t sample);

#ifdef __cplusplus
}
#endif

#endif
