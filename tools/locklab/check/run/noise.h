/* SPDX-License-Identifier: GPL-2.0 */
/* The clock, the cycle counter, random numbers, and the CPU that a thread happens to run on. */
#ifndef LOCKLAB_CHECK_NOISE_H
#define LOCKLAB_CHECK_NOISE_H

#include "check/run/object.h"

/* NULL if that function is none of them. */
model_fn *noise_model_of(const char *name);
bool is_noise(model_fn model);

#endif
