/* SPDX-License-Identifier: GPL-2.0 */
/* GCC's flag operations take any byte, and not only an atomic_flag. */
#include_next <stdatomic.h>

#ifndef __cplusplus
#undef atomic_flag_test_and_set
#undef atomic_flag_test_and_set_explicit
#undef atomic_flag_clear
#undef atomic_flag_clear_explicit
#define atomic_flag_test_and_set(p) atomic_flag_test_and_set_explicit(p, __ATOMIC_SEQ_CST)
#define atomic_flag_test_and_set_explicit(p, order) __atomic_test_and_set((void *)(p), order)
#define atomic_flag_clear(p) atomic_flag_clear_explicit(p, __ATOMIC_SEQ_CST)
#define atomic_flag_clear_explicit(p, order) __atomic_clear((void *)(p), order)
#endif
