/* SPDX-License-Identifier: GPL-2.0 */
/* A std::counting_semaphore is a sem_t, but that its try_acquire() may fail for no reason. */
#include <bits/c++config.h>

#if _GLIBCXX_RELEASE > 14
#include_next <bits/semaphore_base.h>
#else
#include <semaphore.h>

extern "C" int __locklab_try_acquire(sem_t *) noexcept;

#undef _GLIBCXX_USE_POSIX_SEMAPHORE
#define _GLIBCXX_USE_POSIX_SEMAPHORE 1
#define sem_trywait __locklab_try_acquire
#include_next <bits/semaphore_base.h>
#undef sem_trywait
#endif
