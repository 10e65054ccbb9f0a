/* SPDX-License-Identifier: GPL-2.0 */
/* What an algorithm that was compiled for the checker calls. */
#ifndef LOCKLAB_CHECK_HOOKS_H
#define LOCKLAB_CHECK_HOOKS_H

#include <locklab/thread.h>

u64 check_load(const struct locklab_site *site, const void *p, int size, enum locklab_order order);
void check_store(const struct locklab_site *site, void *p, int size, enum locklab_order order,
		 u64 value);
u64 check_rmw(const struct locklab_site *site, void *p, int size, enum locklab_order order,
	      enum locklab_rmw what, u64 value, u64 expected);
void check_fence(const struct locklab_site *site, enum locklab_fence fence);
void check_spin(const struct locklab_site *site, unsigned int pauses);
void check_doorway(const struct locklab_site *site);
bool check_impatient(const struct locklab_site *site);
bool check_whim(const struct locklab_site *site);
__attribute_const__ int check_thread_number(void);
__attribute_const__ int check_thread_count(void);
__attribute_const__ int check_node(void);
int check_kernel_only(const struct locklab_site *site);
/* Plain accesses count as marked, until the end undoes it with what the beginning has returned. */
bool check_racy_begins(void);
void check_racy_ends(const bool *before);
void check_send(int to, const struct locklab_message *message);
void check_assertion_failed(const struct locklab_site *site, bool fatal);

#endif
