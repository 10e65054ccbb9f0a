/* SPDX-License-Identifier: GPL-2.0 */
/* Kernel code has the types already. */
#ifndef LOCKLAB_LIBC_STDINT_H
#define LOCKLAB_LIBC_STDINT_H

#include <linux/limits.h>

#define UINT8_MAX U8_MAX
#define INT8_MAX S8_MAX
#define INT8_MIN S8_MIN
#define UINT16_MAX U16_MAX
#define INT16_MAX S16_MAX
#define INT16_MIN S16_MIN
#define UINT32_MAX U32_MAX
#define INT32_MAX S32_MAX
#define INT32_MIN S32_MIN
#define UINT64_MAX U64_MAX
#define INT64_MAX S64_MAX
#define INT64_MIN S64_MIN

#define UINT8_C(number) number
#define INT8_C(number) number
#define UINT16_C(number) number
#define INT16_C(number) number
#define UINT32_C(number) number##U
#define INT32_C(number) number
#define UINT64_C(number) number##ULL
#define INT64_C(number) number##LL

#endif
