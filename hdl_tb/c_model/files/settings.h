/* The settings that were exported with the model. */
#ifndef FXMODEL_SETTINGS_H
#define FXMODEL_SETTINGS_H

#include "fxmodel.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Those of your receiver. */
extern const fxm_settings fxm_exported;

/* A golden case, whose streams are in vectors/NAME. */
typedef struct {
    const char *name;
    const fxm_settings *settings;
    int in_bits;
    long samples;
    uint64_t sum; /* of the inputs' words, since a change of one may be rounded away */
} fxm_case;

extern const fxm_case fxm_cases[];
extern const int fxm_case_count;

#ifdef __cplusplus
}
#endif

#endif
