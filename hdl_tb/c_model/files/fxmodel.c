#include "fxmodel.h"

#include <string.h>

/* C leaves a right shift of a negative number to the compiler. */
static int64_t floor_shift(int64_t value, int shift) { return value < 0 ? ~(~value >> shift) : value >> shift; }

static int64_t rounded(int64_t value, int shift, fxm_rounding mode)
{
    if (shift <= 0) return value * (INT64_C(1) << -shift);
    const uint64_t half = UINT64_C(1) << (shift - 1), rest = (uint64_t)value & (2 * half - 1);
    const int64_t below = floor_shift(value, shift);
    switch (mode) {
    case FXM_HALF_UP: return below + (rest >= half);
    case FXM_HALF_EVEN: return below + (rest > half || (rest == half && below % 2 != 0));
    case FXM_HALF_AWAY: return below + (rest > half || (rest == half && value > 0));
    case FXM_TOWARD_ZERO: return below + (rest != 0 && value < 0);
    default: return below;
    }
}

int32_t fxm_round_limit(int64_t value, int shift, fxm_node node, bool *overflow)
{
    const int64_t top = INT64_C(1) << (node.bits - 1), result = rounded(value, shift, node.rounding);
    if (-top <= result && result < top) return (int32_t)result;
    *overflow = true;
    if (node.saturate) return (int32_t)(result < 0 ? -top : top - 1);
    return (int32_t)((int64_t)(((uint64_t)result + (uint64_t)top) & (uint64_t)(2 * top - 1)) - top);
}

static fxm_complex cut(int64_t re, int64_t im, int shift, fxm_node node, bool *overflow)
{
    fxm_complex word;
    word.re = fxm_round_limit(re, shift, node, overflow);
    word.im = fxm_round_limit(im, shift, node, overflow);
    return word;
}

static fxm_complex product(fxm_complex a, int64_t re, int64_t im, int shift, fxm_node node, bool *overflow)
{
    return cut(a.re * re - a.im * im, a.re * im + a.im * re, shift, node, overflow);
}

void fxm_teq_reset(fxm_teq *teq) { memset(teq, 0, sizeof *teq); }

bool fxm_teq_push(fxm_teq *teq, const fxm_teq_settings *settings, int32_t sample)
{
    const int taps = settings->taps;
    teq->newest = (teq->newest + taps - 1) % taps;
    teq->line[teq->newest] = sample;
    teq->phase = (teq->phase + 1) % settings->inputs;
    if (teq->phase != 0) return false;
    int64_t sum = 0;
    for (int j = 0; j < taps; j++) sum += (int64_t)settings->coefficients[j] * teq->line[(teq->newest + j) % taps];
    teq->overflow = false;
    teq->out = fxm_round_limit(sum, settings->shift, settings->out, &teq->overflow);
    return true;
}

void fxm_prefix_reset(fxm_prefix *prefix, const fxm_prefix_settings *settings)
{
    prefix->skip = settings->delay + settings->prefix;
    prefix->count = 0;
}

bool fxm_prefix_push(fxm_prefix *prefix, const fxm_prefix_settings *settings, int32_t sample)
{
    if (prefix->skip > 0) {
        prefix->skip--;
        return false;
    }
    prefix->symbol[prefix->count++] = sample;
    if (prefix->count < settings->size) return false;
    prefix->skip = settings->prefix;
    prefix->count = 0;
    return true;
}

static void butterflies(const fxm_fft_settings *fft, int stage, int span, fxm_complex *words, bool *overflow)
{
    const int halve = (int)(fft->schedule >> stage & 1);
    for (int p = 0; p < fft->size; p++) {
        if (p & span) continue;
        const fxm_complex a = words[p], b = words[p + span];
        const bool turned = stage % 2 == 1 && (p & 2 * span); /* by -j */
        const int64_t re = turned ? b.im : b.re, im = turned ? -(int64_t)b.re : b.im;
        words[p] = cut(a.re + re, a.im + im, halve, fft->out, overflow);
        words[p + span] = cut(a.re - re, a.im - im, halve, fft->out, overflow);
    }
}

static void rotations(const fxm_fft_settings *fft, int span, fxm_complex *words, bool *overflow)
{
    static const int turns[4] = {0, 2, 1, 3};
    for (int p = 0; p < fft->size; p++) {
        const int e = turns[p / span % 4] * (p % span) * (fft->size / (4 * span));
        words[p] = product(words[p], fft->twiddle_re[e], fft->twiddle_im[e], fft->twiddle_bits - 1, fft->out, overflow);
    }
}

bool fxm_fft(const fxm_fft_settings *settings, const int32_t *symbol, fxm_complex *work, fxm_complex *tones)
{
    const int size = settings->size;
    bool overflow = false;
    for (int p = 0; p < size; p++) work[p] = cut(symbol[p], 0, settings->in_shift, settings->out, &overflow);
    for (int stage = 0, span = size / 2; span > 0; stage++, span /= 2) {
        butterflies(settings, stage, span, work, &overflow);
        if (stage % 2 == 1 && span > 1) rotations(settings, span, work, &overflow);
    }
    for (int tone = 0; tone < size / 2; tone++) {
        int reversed = 0;
        for (int bit = 1; bit < size; bit *= 2) reversed = 2 * reversed + ((tone & bit) != 0);
        tones[tone] = work[reversed];
    }
    return overflow;
}

bool fxm_feq(const fxm_feq_settings *settings, int tone, fxm_complex in, fxm_complex *out)
{
    bool overflow = false;
    *out = product(in, settings->re[tone], settings->im[tone], settings->shifts[tone], settings->out, &overflow);
    return overflow;
}

bool fxm_reset(fxm_receiver *receiver, const fxm_settings *settings)
{
    fxm_teq_reset(&receiver->teq);
    fxm_prefix_reset(&receiver->prefix, &settings->prefix);
    return settings->teq.taps <= FXM_MAX_TAPS && settings->fft.size <= FXM_MAX_SIZE;
}

bool fxm_push(fxm_receiver *receiver, const fxm_settings *settings, int32_t sample)
{
    if (!fxm_teq_push(&receiver->teq, &settings->teq, sample)) return false;
    if (!fxm_prefix_push(&receiver->prefix, &settings->prefix, receiver->teq.out)) return false;
    receiver->fft_overflow = fxm_fft(&settings->fft, receiver->prefix.symbol, receiver->work, receiver->fft_out);
    for (int tone = 0; tone < settings->fft.size / 2; tone++)
        receiver->feq_overflow[tone] = fxm_feq(&settings->feq, tone, receiver->fft_out[tone], &receiver->tones[tone]);
    return true;
}
