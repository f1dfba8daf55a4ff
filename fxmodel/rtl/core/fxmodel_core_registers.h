/* Byte offsets and fields of the 32-bit registers of `fxmodel_core`. Generated from core_registers.rdl. */
#ifndef FXMODEL_CORE_REGISTERS_H
#define FXMODEL_CORE_REGISTERS_H

/* read. The letters FXMC. */
#define FXMODEL_CORE_ID 0x000u

/* read. The version of this map. */
#define FXMODEL_CORE_VERSION 0x004u

/* read. */
#define FXMODEL_CORE_BUILD_FRAME 0x008u
#define FXMODEL_CORE_BUILD_FRAME_SIZE_LSB 0 /* Each field of the BUILD registers is the parameter of that name. */
#define FXMODEL_CORE_BUILD_FRAME_SIZE_MASK 0x0000ffffu
#define FXMODEL_CORE_BUILD_FRAME_PREFIX_LSB 16
#define FXMODEL_CORE_BUILD_FRAME_PREFIX_MASK 0xffff0000u

/* read. */
#define FXMODEL_CORE_BUILD_TEQ 0x00cu
#define FXMODEL_CORE_BUILD_TEQ_TAPS_LSB 0
#define FXMODEL_CORE_BUILD_TEQ_TAPS_MASK 0x000001ffu
#define FXMODEL_CORE_BUILD_TEQ_SYMMETRIC_LSB 9
#define FXMODEL_CORE_BUILD_TEQ_SYMMETRIC_MASK 0x00000200u
#define FXMODEL_CORE_BUILD_TEQ_MERRY_LSB 10
#define FXMODEL_CORE_BUILD_TEQ_MERRY_MASK 0x00000400u
#define FXMODEL_CORE_BUILD_TEQ_IN_BITS_LSB 20
#define FXMODEL_CORE_BUILD_TEQ_IN_BITS_MASK 0x03f00000u
#define FXMODEL_CORE_BUILD_TEQ_MERRY_BITS_LSB 26
#define FXMODEL_CORE_BUILD_TEQ_MERRY_BITS_MASK 0xfc000000u

/* read. */
#define FXMODEL_CORE_BUILD_BITS 0x010u
#define FXMODEL_CORE_BUILD_BITS_TEQ_COEF_BITS_LSB 0
#define FXMODEL_CORE_BUILD_BITS_TEQ_COEF_BITS_MASK 0x0000003fu
#define FXMODEL_CORE_BUILD_BITS_TEQ_BITS_LSB 6
#define FXMODEL_CORE_BUILD_BITS_TEQ_BITS_MASK 0x00000fc0u
#define FXMODEL_CORE_BUILD_BITS_FFT_BITS_LSB 12
#define FXMODEL_CORE_BUILD_BITS_FFT_BITS_MASK 0x0003f000u
#define FXMODEL_CORE_BUILD_BITS_TWIDDLE_BITS_LSB 18
#define FXMODEL_CORE_BUILD_BITS_TWIDDLE_BITS_MASK 0x00fc0000u
#define FXMODEL_CORE_BUILD_BITS_FEQ_COEF_BITS_LSB 24
#define FXMODEL_CORE_BUILD_BITS_FEQ_COEF_BITS_MASK 0x3f000000u

/* read. */
#define FXMODEL_CORE_BUILD_MODES 0x014u
#define FXMODEL_CORE_BUILD_MODES_TEQ_ROUNDING_LSB 0
#define FXMODEL_CORE_BUILD_MODES_TEQ_ROUNDING_MASK 0x00000007u
#define FXMODEL_CORE_BUILD_MODES_TEQ_SATURATE_LSB 3
#define FXMODEL_CORE_BUILD_MODES_TEQ_SATURATE_MASK 0x00000008u
#define FXMODEL_CORE_BUILD_MODES_FFT_ROUNDING_LSB 4
#define FXMODEL_CORE_BUILD_MODES_FFT_ROUNDING_MASK 0x00000070u
#define FXMODEL_CORE_BUILD_MODES_FFT_SATURATE_LSB 7
#define FXMODEL_CORE_BUILD_MODES_FFT_SATURATE_MASK 0x00000080u
#define FXMODEL_CORE_BUILD_MODES_FEQ_ROUNDING_LSB 8
#define FXMODEL_CORE_BUILD_MODES_FEQ_ROUNDING_MASK 0x00000700u
#define FXMODEL_CORE_BUILD_MODES_FEQ_SATURATE_LSB 11
#define FXMODEL_CORE_BUILD_MODES_FEQ_SATURATE_MASK 0x00000800u
#define FXMODEL_CORE_BUILD_MODES_MERRY_ROUNDING_LSB 12
#define FXMODEL_CORE_BUILD_MODES_MERRY_ROUNDING_MASK 0x00007000u
#define FXMODEL_CORE_BUILD_MODES_OUT_BITS_LSB 16
#define FXMODEL_CORE_BUILD_MODES_OUT_BITS_MASK 0x003f0000u

/* read. */
#define FXMODEL_CORE_BUILD_SHARING 0x018u
#define FXMODEL_CORE_BUILD_SHARING_MULTIPLIERS_LSB 0 /* These two change only the pace, so firmware need not read them. */
#define FXMODEL_CORE_BUILD_SHARING_MULTIPLIERS_MASK 0x000001ffu
#define FXMODEL_CORE_BUILD_SHARING_COMPACT_LSB 9
#define FXMODEL_CORE_BUILD_SHARING_COMPACT_MASK 0x00000200u

/* write. */
#define FXMODEL_CORE_COMMAND 0x020u
#define FXMODEL_CORE_COMMAND_COMMIT_LSB 0 /* Put the settings to use when the present symbol ends. */
#define FXMODEL_CORE_COMMAND_COMMIT_MASK 0x00000001u
#define FXMODEL_CORE_COMMAND_TIMED_COMMIT_LSB 1 /* Put them to use when symbol COMMIT_AFTER ends. */
#define FXMODEL_CORE_COMMAND_TIMED_COMMIT_MASK 0x00000002u
#define FXMODEL_CORE_COMMAND_RECORD_LSB 2 /* Keep raw samples again, until symbol ALARM ends. */
#define FXMODEL_CORE_COMMAND_RECORD_MASK 0x00000004u
#define FXMODEL_CORE_COMMAND_CLEAR_LSB 3 /* Set the peaks and the counts of clips and overflows to 0. */
#define FXMODEL_CORE_COMMAND_CLEAR_MASK 0x00000008u

/* read. */
#define FXMODEL_CORE_STATUS 0x024u
#define FXMODEL_CORE_STATUS_RUNNING_LSB 0 /* The first commit has been made, so samples are taken. */
#define FXMODEL_CORE_STATUS_RUNNING_MASK 0x00000001u
#define FXMODEL_CORE_STATUS_BUSY_LSB 1 /* A commit waits, or its first symbol has not ended. Leave the settings alone. */
#define FXMODEL_CORE_STATUS_BUSY_MASK 0x00000002u

/* read, write 1 to clear. */
#define FXMODEL_CORE_EVENTS 0x028u
#define FXMODEL_CORE_EVENTS_ALARM_LSB 0 /* The last tone of symbol ALARM has left. */
#define FXMODEL_CORE_EVENTS_ALARM_MASK 0x00000001u
#define FXMODEL_CORE_EVENTS_OVERRUN_LSB 1 /* A sample was offered that the core could not take. */
#define FXMODEL_CORE_EVENTS_OVERRUN_MASK 0x00000002u
#define FXMODEL_CORE_EVENTS_EXCURSION_LSB 2 /* MERRY's step has been too large. */
#define FXMODEL_CORE_EVENTS_EXCURSION_MASK 0x00000004u

/* read, write. The bits of EVENTS that raise `irq`. */
#define FXMODEL_CORE_IRQ_ENABLE 0x02cu

/* read, write. The symbol after which a timed commit acts. */
#define FXMODEL_CORE_COMMIT_AFTER 0x030u

/* read, write. The symbol whose tones and samples are kept. */
#define FXMODEL_CORE_ALARM 0x034u

/* write. A word for the `message` port. */
#define FXMODEL_CORE_MESSAGE 0x038u

/* read, write. */
#define FXMODEL_CORE_MODE 0x040u
#define FXMODEL_CORE_MODE_PREFIX_LSB 0 /* Symbols have a prefix, which is dropped. */
#define FXMODEL_CORE_MODE_PREFIX_MASK 0x00000001u
#define FXMODEL_CORE_MODE_ADAPT_LSB 1 /* MERRY loads the TEQ, and the bus cannot. It needs the prefix. */
#define FXMODEL_CORE_MODE_ADAPT_MASK 0x00000002u
#define FXMODEL_CORE_MODE_BANK_LSB 2 /* Which of the FEQ's two tables is used. */
#define FXMODEL_CORE_MODE_BANK_MASK 0x00000004u

/* read, write. Samples to pass over before the commit's first symbol. */
#define FXMODEL_CORE_DELAY 0x044u

/* read, write. Low bits of the TEQ's sum to round away. */
#define FXMODEL_CORE_TEQ_SHIFT 0x048u

/* read, write. */
#define FXMODEL_CORE_FFT_SCALING 0x04cu
#define FXMODEL_CORE_FFT_SCALING_IN_SHIFT_LSB 0 /* The right shift at the FFT's input. */
#define FXMODEL_CORE_FFT_SCALING_IN_SHIFT_MASK 0x0000007fu
#define FXMODEL_CORE_FFT_SCALING_SCHEDULE_LSB 16 /* If bit s is set, butterfly stage s halves its result. */
#define FXMODEL_CORE_FFT_SCALING_SCHEDULE_MASK 0x1fff0000u

/* read, write. */
#define FXMODEL_CORE_GAIN 0x050u
#define FXMODEL_CORE_GAIN_MANTISSA_LSB 0 /* The amplifier's gain is mantissa / 16 times 2 to the exponent. */
#define FXMODEL_CORE_GAIN_MANTISSA_MASK 0x0000001fu
#define FXMODEL_CORE_GAIN_EXPONENT_LSB 8 /* Both go to the `gain` port. */
#define FXMODEL_CORE_GAIN_EXPONENT_MASK 0x00003f00u

/* read, write. */
#define FXMODEL_CORE_STEP 0x060u
#define FXMODEL_CORE_STEP_EXPONENT_LSB 0 /* The log2 of MERRY's step. */
#define FXMODEL_CORE_STEP_EXPONENT_MASK 0x0000003fu
#define FXMODEL_CORE_STEP_GEARS_LSB 8 /* How many times the step halves. */
#define FXMODEL_CORE_STEP_GEARS_MASK 0x00001f00u

/* read, write. The symbol at which the step first halves, from the commit. */
#define FXMODEL_CORE_GEAR_START 0x064u

/* read, write. Symbols between later halvings. */
#define FXMODEL_CORE_GEAR_SYMBOLS 0x068u

/* write. Bits 0 to 31 of MERRY's `floor`. */
#define FXMODEL_CORE_FLOOR_LOW 0x06cu

/* write. Bits 32 to 63 of it. */
#define FXMODEL_CORE_FLOOR_HIGH 0x070u

/* write. The real part of the next FEQ entry. */
#define FXMODEL_CORE_FEQ_REAL 0x080u

/* write. Its imaginary part. */
#define FXMODEL_CORE_FEQ_IMAG 0x084u

/* write. */
#define FXMODEL_CORE_FEQ_WRITE 0x088u
#define FXMODEL_CORE_FEQ_WRITE_SHIFT_LSB 0 /* Its shift. */
#define FXMODEL_CORE_FEQ_WRITE_SHIFT_MASK 0x0000007fu
#define FXMODEL_CORE_FEQ_WRITE_TONE_LSB 16 /* The write stores the entry for this tone, */
#define FXMODEL_CORE_FEQ_WRITE_TONE_MASK 0x0fff0000u
#define FXMODEL_CORE_FEQ_WRITE_BANK_LSB 28 /* in this table. */
#define FXMODEL_CORE_FEQ_WRITE_BANK_MASK 0x10000000u

/* read. Symbols whose tones have all left. */
#define FXMODEL_CORE_SYMBOLS 0x0a0u

/* read. The largest magnitude of an ADC code. */
#define FXMODEL_CORE_ADC_PEAK 0x0a4u

/* read. That of the TEQ's output. */
#define FXMODEL_CORE_TEQ_PEAK 0x0a8u

/* read. That of the real part of the FFT's output. */
#define FXMODEL_CORE_FFT_PEAK 0x0acu

/* read. ADC codes at either end of the range. */
#define FXMODEL_CORE_CLIPS 0x0b0u

/* read. */
#define FXMODEL_CORE_OVERFLOWS 0x0b4u
#define FXMODEL_CORE_OVERFLOWS_TEQ_LSB 0 /* Outputs of the TEQ that overflowed. */
#define FXMODEL_CORE_OVERFLOWS_TEQ_MASK 0x000000ffu
#define FXMODEL_CORE_OVERFLOWS_FFT_LSB 8 /* Symbols in which the FFT did. */
#define FXMODEL_CORE_OVERFLOWS_FFT_MASK 0x0000ff00u
#define FXMODEL_CORE_OVERFLOWS_FEQ_LSB 16 /* Tones on which the FEQ did. */
#define FXMODEL_CORE_OVERFLOWS_FEQ_MASK 0x00ff0000u

/* write. The TEQ's coefficient j. It is at this address + 4 j. */
#define FXMODEL_CORE_TEQ_COEF 0x400u

/* read, write. Word j of MERRY's own copy of the coefficients. It is at this address + 4 j. */
#define FXMODEL_CORE_MERRY_REGISTER 0x800u

/* read. Symbol ALARM's tones: the real part of tone k at j = 2 k, and then its imaginary part. It is at this address + 4 j. */
#define FXMODEL_CORE_TONES 0x8000u

/* read. The ADC code that came j samples before the last one kept. It is at this address + 4 j. */
#define FXMODEL_CORE_SAMPLES 0x10000u

#endif
