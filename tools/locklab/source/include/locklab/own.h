/* SPDX-License-Identifier: GPL-2.0 */
/* What the descriptor of a file of C++ or Rust calls. That file's adapter defines them. */
#ifndef LOCKLAB_OWN_H
#define LOCKLAB_OWN_H

void __locklab_own_init(void *state, int me, int threads);
void __locklab_own_lock(void *state, int me, int threads);
void __locklab_own_unlock(void *state, int me, int threads);
void __locklab_own_read_lock(void *state, int me, int threads);
void __locklab_own_read_unlock(void *state, int me, int threads);
void __locklab_own_write_lock(void *state, int me, int threads);
void __locklab_own_write_unlock(void *state, int me, int threads);
unsigned int __locklab_own_read_begin(void *state, int me, int threads);
bool __locklab_own_read_retry(void *state, int me, int threads, unsigned int start);
/* That of the try. */
bool __locklab_own_answer(void *state, int me, int threads);

static inline bool __locklab_own_trylock(void *state, int me, int threads)
{
	return __locklab_own_answer(state, me, threads) != TRY_GIVES_ZERO;
}

/* For a run, locklab-lower puts a call of this before each atomic access. */
void __locklab_own_access(const struct locklab_site *site);

void __locklab_own_access(const struct locklab_site *site)
{
	if (locklab_probed())
		locklab_foreign_turn(site);
}

static void prepare(void *state, const struct locklab_setup *setup)
{
	__locklab_own_init(state, 0, setup->threads);
}

#endif
