/* SPDX-License-Identifier: GPL-2.0 */
/* <locklab/assertions.h> defines all that an algorithm gets from this header. */
#include <linux/build_bug.h>
