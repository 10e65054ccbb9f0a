/* SPDX-License-Identifier: GPL-2.0 */
/* For the descriptor of a lock that its owner takes again. */
#ifndef LOCKLAB_NESTING_H
#define LOCKLAB_NESTING_H

/*
 * Take it up to @most times, and let go of all but the first. The critical section follows, so an
 * inner @unlock that frees the lock is seen. Gives whether the first @take has succeeded.
 */
#define __LL_NEST(most, take, unlock)                                          \
	({                                                                     \
		int __depth = (take);                                          \
		while (__depth && __depth < (most) &&                          \
		       locklab_whim(LOCKLAB_SITE("takes_it_again")) && (take)) \
			__depth++;                                             \
		for (; __depth > 1; __depth--)                                 \
			unlock;                                                \
		__depth;                                                       \
	})

#endif
