/* SPDX-License-Identifier: GPL-2.0 */
/* What a FILE.c gets for <assert.h>, on every engine. */
#include <linux/build_bug.h>

#include <locklab/export.h>
#include <locklab/assertions.h>
