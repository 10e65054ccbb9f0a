/* SPDX-License-Identifier: GPL-2.0 */
/* For the descriptor of a file of C++ or Rust. */
#ifndef LOCKLAB_OWN_H
#define LOCKLAB_OWN_H

/* For a run, locklab-lower puts a call of this before each atomic access. */
void __locklab_own_access(const struct locklab_site *site);

void __locklab_own_access(const struct locklab_site *site)
{
	if (locklab_probed())
		locklab_foreign_turn(site);
}

#endif
