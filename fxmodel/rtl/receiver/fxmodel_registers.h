/* Byte offsets and fields of the 32-bit registers of `receiver`. Generated from registers.rdl. */
#ifndef FXMODEL_REGISTERS_H
#define FXMODEL_REGISTERS_H

/* read, write. */
#define FXMODEL_CONTROL 0x000u
#define FXMODEL_CONTROL_RUN_LSB 0 /* Take samples. */
#define FXMODEL_CONTROL_RUN_MASK 0x00000001u
#define FXMODEL_CONTROL_ADAPT_LSB 1 /* MERRY loads the TEQ, and the bus cannot. Set it before the first sample. */
#define FXMODEL_CONTROL_ADAPT_MASK 0x00000002u
#define FXMODEL_CONTROL_FREEZE_LSB 2 /* MERRY keeps its coefficients as they are. */
#define FXMODEL_CONTROL_FREEZE_MASK 0x00000004u

/* write. */
#define FXMODEL_COMMAND 0x004u
#define FXMODEL_COMMAND_RESTART_LSB 0 /* Reset the data path. An open packet is finished first. */
#define FXMODEL_COMMAND_RESTART_MASK 0x00000001u
#define FXMODEL_COMMAND_COMMIT_LSB 1 /* Put the written TEQ coefficients to use. */
#define FXMODEL_COMMAND_COMMIT_MASK 0x00000002u

/* read, write 1 to clear. */
#define FXMODEL_OVERFLOW 0x008u
#define FXMODEL_OVERFLOW_TEQ_LSB 0 /* The TEQ's output has overflowed. */
#define FXMODEL_OVERFLOW_TEQ_MASK 0x00000001u
#define FXMODEL_OVERFLOW_FFT_LSB 1 /* Some stage of the FFT has overflowed. */
#define FXMODEL_OVERFLOW_FFT_MASK 0x00000002u
#define FXMODEL_OVERFLOW_FEQ_LSB 2 /* The FEQ's output has overflowed. */
#define FXMODEL_OVERFLOW_FEQ_MASK 0x00000004u
#define FXMODEL_OVERFLOW_MERRY_LSB 3 /* MERRY's step has been too large. */
#define FXMODEL_OVERFLOW_MERRY_MASK 0x00000008u

/* read, write. Samples before the first symbol. Set it before the first sample. */
#define FXMODEL_DELAY 0x00cu

/* read, write. */
#define FXMODEL_STEP 0x010u
#define FXMODEL_STEP_EXPONENT_LSB 0 /* The log2 of MERRY's step. */
#define FXMODEL_STEP_EXPONENT_MASK 0x0000003fu
#define FXMODEL_STEP_GEARS_LSB 8 /* How many times the step halves. */
#define FXMODEL_STEP_GEARS_MASK 0x00001f00u

/* read, write. The symbol at which the step first halves. */
#define FXMODEL_GEAR_START 0x014u

/* read, write. Symbols between later halvings. */
#define FXMODEL_GEAR_SYMBOLS 0x018u

/* read, write. Bits 0 to 31 of MERRY's `floor`. */
#define FXMODEL_FLOOR_LOW 0x01cu

/* read, write. Bits 32 to 63 of MERRY's `floor`. */
#define FXMODEL_FLOOR_HIGH 0x020u

/* read, write. The real part of the next FEQ entry. */
#define FXMODEL_FEQ_REAL 0x024u

/* read, write. Its imaginary part. */
#define FXMODEL_FEQ_IMAG 0x028u

/* write. */
#define FXMODEL_FEQ_WRITE 0x02cu
#define FXMODEL_FEQ_WRITE_SHIFT_LSB 0 /* The shift of that entry. */
#define FXMODEL_FEQ_WRITE_SHIFT_MASK 0x0000007fu
#define FXMODEL_FEQ_WRITE_TONE_LSB 16 /* The write stores the entry for this tone. */
#define FXMODEL_FEQ_WRITE_TONE_MASK 0x0fff0000u

/* write. The TEQ's coefficient j. It is at this address + 4 j. */
#define FXMODEL_TEQ_COEF 0x400u

/* read, write. Word j of MERRY's own copy of the coefficients. It is at this address + 4 j. */
#define FXMODEL_MERRY_REGISTER 0x800u

#endif
