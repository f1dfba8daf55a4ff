/* Replays the golden vectors through the model, and compares every word and flag at each block's boundary. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "settings.h"

enum { TEQ_IN, TEQ_OUT, TEQ_FLAG, FFT_IN, FFT_RE, FFT_IM, FFT_FLAG, FEQ_RE, FEQ_IM, FEQ_FLAG, STREAMS };
static const char *const names[STREAMS] = {"teq_in",     "teq_out",      "teq_overflow", "fft_in",     "fft_out_re",
                                           "fft_out_im", "fft_overflow", "feq_out_re",   "feq_out_im", "feq_overflow"};

typedef struct {
    char path[128];
    FILE *file;
    long count;
} stream;

static void fail(const stream *from, const char *why)
{
    printf("FAIL: %s, word %ld: %s\n", from->path, from->count, why);
    exit(1);
}

/* Returns false at the end of the file. */
static bool next(stream *from, uint64_t *word)
{
    char first, rest[2];
    while (fscanf(from->file, " %c", &first) == 1) {
        if (first == '/' && fscanf(from->file, "%1[/]%*[^\n]", rest) == 1) continue;
        ungetc(first, from->file);
        if (fscanf(from->file, "%16" SCNx64, word) != 1) fail(from, "it is not a hex number");
        return true;
    }
    return false;
}

static uint64_t take(stream *from, int bits)
{
    uint64_t word = 0;
    if (!next(from, &word)) fail(from, "the file ends too soon");
    if (word >> bits) fail(from, "it is too wide");
    return word;
}

static void expect(stream *from, int bits, int32_t value)
{
    const uint64_t stored = take(from, bits), computed = (uint64_t)value & ((UINT64_C(1) << bits) - 1);
    char why[80];
    snprintf(why, sizeof why, "%" PRIx64 " is stored, but the model gives %" PRIx64, stored, computed);
    if (stored != computed) fail(from, why);
    from->count++;
}

static void expect_symbol(stream *streams, const fxm_receiver *receiver, const fxm_settings *settings)
{
    const int fft_bits = settings->fft.out.bits, feq_bits = settings->feq.out.bits;
    for (int n = 0; n < settings->fft.size; n++)
        expect(&streams[FFT_IN], settings->teq.out.bits, receiver->prefix.symbol[n]);
    expect(&streams[FFT_FLAG], 1, receiver->fft_overflow);
    for (int tone = 0; tone < settings->fft.size / 2; tone++) {
        expect(&streams[FFT_RE], fft_bits, receiver->fft_out[tone].re);
        expect(&streams[FFT_IM], fft_bits, receiver->fft_out[tone].im);
        expect(&streams[FEQ_RE], feq_bits, receiver->tones[tone].re);
        expect(&streams[FEQ_IM], feq_bits, receiver->tones[tone].im);
        expect(&streams[FEQ_FLAG], 1, receiver->feq_overflow[tone]);
    }
}

/* Returns the words that it compared. */
static long replay(const fxm_case *golden)
{
    static fxm_receiver receiver;
    const fxm_settings *settings = golden->settings;
    const int64_t sign = INT64_C(1) << (golden->in_bits - 1);
    stream streams[STREAMS];
    for (int s = 0; s < STREAMS; s++) {
        snprintf(streams[s].path, sizeof streams[s].path, "vectors/%s/%s.hex", golden->name, names[s]);
        streams[s].count = 0;
        if (!(streams[s].file = fopen(streams[s].path, "r"))) fail(&streams[s], "the file cannot be opened");
    }
    if (!fxm_reset(&receiver, settings)) fail(&streams[TEQ_IN], "FXM_MAX_TAPS or FXM_MAX_SIZE is too small");
    uint64_t sum = 0;
    for (; streams[TEQ_IN].count < golden->samples; streams[TEQ_IN].count++) {
        const int64_t code = (int64_t)take(&streams[TEQ_IN], golden->in_bits);
        sum += (uint64_t)code;
        if (fxm_push(&receiver, settings, (int32_t)((code ^ sign) - sign))) expect_symbol(streams, &receiver, settings);
        if (receiver.teq.phase != 0) continue;
        expect(&streams[TEQ_OUT], settings->teq.out.bits, receiver.teq.out);
        expect(&streams[TEQ_FLAG], 1, receiver.teq.overflow);
    }
    if (sum != golden->sum) fail(&streams[TEQ_IN], "these are not the inputs that were exported");
    long words = 0;
    for (int s = 0; s < STREAMS; s++) {
        uint64_t extra;
        if (next(&streams[s], &extra)) fail(&streams[s], "the model gives no such word");
        words += s == TEQ_IN ? 0 : streams[s].count;
        fclose(streams[s].file);
    }
    return words;
}

int main(void)
{
    long words = 0;
    for (int n = 0; n < fxm_case_count; n++) words += replay(&fxm_cases[n]);
    printf("PASS: %ld words of %d cases\n", words, fxm_case_count);
    return 0;
}
