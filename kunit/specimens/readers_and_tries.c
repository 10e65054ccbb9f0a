// SPDX-License-Identifier: GPL-2.0
/* The specimens with readers, and those with tries. All are built on specimen_lock. */
#include <locklab/algorithm.h>

/* Without a quirk its readers exclude each other. */
struct specimen_rwlock {
	struct specimen_lock lock;
};

static void specimen_rwlock_read_lock(struct specimen_rwlock *l, int me, int n)
{
	if (specimen_quirk != READS_FREELY)
		specimen_lock_lock(&l->lock, me, n);
}

static void specimen_rwlock_read_unlock(struct specimen_rwlock *l, int me, int n)
{
	if (specimen_quirk != READS_FREELY)
		specimen_lock_unlock(&l->lock, me, n);
}

#define specimen_rwlock_write_lock specimen_lock_lock
#define specimen_rwlock_write_unlock specimen_lock_unlock

LOCKLAB_RWLOCK(specimen_rwlock) = { .claims = LOCKLAB_SOUND };

/* Without a quirk a reader holds the lock while it copies. */
struct specimen_seqlock {
	struct specimen_rwlock lock;
};

static unsigned int specimen_seqlock_read_begin(struct specimen_seqlock *l, int me, int n)
{
	specimen_rwlock_read_lock(&l->lock, me, n);
	return 0;
}

static bool specimen_seqlock_read_retry(struct specimen_seqlock *l, int me, int n,
					unsigned int start)
{
	specimen_rwlock_read_unlock(&l->lock, me, n);
	return specimen_quirk == RETRIES_FOR_EVER;
}

#define specimen_seqlock_write_lock specimen_lock_lock
#define specimen_seqlock_write_unlock specimen_lock_unlock

LOCKLAB_SEQLOCK(specimen_seqlock) = { .claims = LOCKLAB_SOUND };

struct specimen_trylock {
	struct specimen_lock lock;
};

static bool specimen_trylock_trylock(struct specimen_trylock *l, int me, int n)
{
	if (specimen_quirk == FIRST_TRY_JAMS && me == 0)
		jam();
	if (specimen_quirk == TRY_FAILS || specimen_quirk == TRY_LIES)
		return specimen_quirk == TRY_LIES;
	if (specimen_quirk == TRY_LEAKS)
		return xchg(&l->lock.held, 1) < 0;
	while (xchg(&l->lock.held, 1)) {
		if (locklab_impatient())
			return false;
		cpu_relax();
	}
	return true;
}

#define specimen_trylock_lock specimen_lock_lock
#define specimen_trylock_unlock specimen_lock_unlock

LOCKLAB_TRYLOCK(specimen_trylock) = { .claims = LOCKLAB_SOUND };

/* Each side has that try. */
struct specimen_rwtry {
	struct specimen_trylock lock;
};

static bool specimen_rwtry_try(void *state, int me, int n)
{
	return specimen_trylock_trylock(state, me, n);
}

#define specimen_rwtry_read_lock specimen_lock_lock
#define specimen_rwtry_read_unlock specimen_lock_unlock
#define specimen_rwtry_write_lock specimen_lock_lock
#define specimen_rwtry_write_unlock specimen_lock_unlock

LOCKLAB_RWLOCK(specimen_rwtry) = {
	.claims = LOCKLAB_SOUND,
	.read_trylock = specimen_rwtry_try,
	.write_trylock = specimen_rwtry_try,
};
