/* SPDX-License-Identifier: GPL-2.0 */
/* What the libFuzzer targets share. Each asserts what its parser promises, not just no crash. */
#ifndef LOCKLAB_FUZZ_H
#define LOCKLAB_FUZZ_H

#undef NDEBUG
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/base.h"

/* Each target defines this. @text is @size bytes and a NUL, and may be changed. */
void fuzz(char *text, size_t size);

/* An expected refusal by fail() jumps to @on_refusal. Any other fail() is a finding. */
extern bool refusal_expected;
extern jmp_buf on_refusal;

#endif
