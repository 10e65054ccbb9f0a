// SPDX-License-Identifier: GPL-2.0
/*
 * Concurrency Kit has two ticket locks. The one with two counters is locklab's algorithm, but
 * the header offers it only if it does not know the CPU to have total store order.
 */
#include <assert.h>
#include <ck_md.h>
#include <ck_pr.h>
#undef CK_MD_TSO
#include <spinlock/ticket.h>

#include "bench/peer.h"

static struct {
	ck_spinlock_ticket_t ticket;
} APART the;

/* Only that form has a member "next". */
static_assert(sizeof(the.ticket.next) == 4, "two counters");

void two_counter_ticket_loop(int me)
{
	REPEAT_LOCKED(me, ck_spinlock_ticket_lock(&the.ticket),
		      ck_spinlock_ticket_unlock(&the.ticket));
}
