/* The model for a SystemVerilog bench. fxmodel_dpi.sv declares these functions. */
#include <string.h>

#include "settings.h"

#ifndef FXM_DPI_MODELS
#define FXM_DPI_MODELS 4
#endif

/* A bench cannot own a C struct, so its models lie here. Each has tables of its own, which it may change. */
static struct {
    fxm_settings settings;
    fxm_receiver receiver;
    int32_t taps[FXM_MAX_TAPS], re[FXM_MAX_SIZE / 2], im[FXM_MAX_SIZE / 2], shifts[FXM_MAX_SIZE / 2];
} models[FXM_DPI_MODELS];
static int opened;

#ifdef __cplusplus
extern "C" {
#endif

static bool is_open(int model) { return 0 <= model && model < opened; }
static bool has_tone(int model, int tone) { return is_open(model) && 0 <= tone && tone < fxm_exported.fft.size / 2; }

int fxm_dpi_open(void)
{
    if (opened == FXM_DPI_MODELS || !fxm_reset(&models[opened].receiver, &fxm_exported)) return -1;
    const size_t taps = (size_t)fxm_exported.teq.taps, tones = (size_t)fxm_exported.fft.size / 2;
    fxm_settings *settings = &models[opened].settings;
    *settings = fxm_exported;
    memcpy(models[opened].taps, settings->teq.coefficients, taps * sizeof(int32_t));
    memcpy(models[opened].re, settings->feq.re, tones * sizeof(int32_t));
    memcpy(models[opened].im, settings->feq.im, tones * sizeof(int32_t));
    memcpy(models[opened].shifts, settings->feq.shifts, tones * sizeof(int32_t));
    settings->teq.coefficients = models[opened].taps;
    settings->feq.re = models[opened].re;
    settings->feq.im = models[opened].im;
    settings->feq.shifts = models[opened].shifts;
    return opened++;
}

int fxm_dpi_reset(int model)
{
    return is_open(model) && fxm_reset(&models[model].receiver, &models[model].settings) ? 0 : -1;
}

int fxm_dpi_set_tap(int model, int tap, int value)
{
    if (!is_open(model) || tap < 0 || tap >= fxm_exported.teq.taps) return -1;
    models[model].taps[tap] = value;
    return 0;
}

int fxm_dpi_set_gain(int model, int tone, int re, int im, int shift)
{
    if (!has_tone(model, tone)) return -1;
    models[model].re[tone] = re;
    models[model].im[tone] = im;
    models[model].shifts[tone] = shift;
    return 0;
}

int fxm_dpi_push(int model, int sample)
{
    if (!is_open(model)) return -1;
    return fxm_push(&models[model].receiver, &models[model].settings, sample) ? fxm_exported.fft.size / 2 : 0;
}

int fxm_dpi_tone(int model, int tone, int *re, int *im)
{
    if (!has_tone(model, tone)) return -1;
    const fxm_receiver *receiver = &models[model].receiver;
    *re = receiver->tones[tone].re;
    *im = receiver->tones[tone].im;
    return 2 * receiver->fft_overflow + receiver->feq_overflow[tone];
}

#ifdef __cplusplus
}
#endif
