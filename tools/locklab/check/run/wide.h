/* SPDX-License-Identifier: GPL-2.0 */
/* The models know values of up to 8 bytes. To them a 16-byte atomic is the number of its value. */
#ifndef LOCKLAB_CHECK_WIDE_H
#define LOCKLAB_CHECK_WIDE_H

#include "lowered/lowered.h"

#define WIDE_SIZE 16

u64 number_of_wide(u128 value);
u128 wide_of(u64 number);

#endif
