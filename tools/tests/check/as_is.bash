# SPDX-License-Identifier: GPL-2.0
# Locks as people write them, without a descriptor. Each function writes a file into this folder.

# c11_lock FILE DECLARATIONS LOCK UNLOCK [PARAMETERS]: LOCK is on line 6, UNLOCK on line 8.
c11_lock() {
	cat >"$1" <<-END
		#include <sched.h>
		#include <stdatomic.h>
		#include <stdlib.h>
		$2
		void lock(${5:-void})
		{ $3 }
		void unlock(${5:-void})
		{ $4 }
	END
}

# dekker FILE [FENCE]: Dekker's lock on volatile variables, in a program. FENCE is on line 7.
dekker() {
	cat >"$1" <<-END
		#include <stdio.h>
		volatile int wants[2], favoured;
		void lock(int id)
		{
		again:
			wants[id] = 1;
			${2:-};
			while (wants[!id]) {
				if (favoured == id) continue;
				wants[id] = 0;
				while (favoured != id) {}
				goto again;
			}
		}
		void unlock(int id) { favoured = !id; wants[id] = 0; }
		int main(void) { lock(0); puts("inside"); not_defined_anywhere(); }
	END
}

# queue FILE NODES TAKE GIVE: an MCS lock. TAKE sets "me" to a node; GIVE follows its last use.
queue() {
	c11_lock "$1" \
		"struct node { struct node *_Atomic next; atomic_int waits; } *_Atomic tail, *owner; $2" \
		"struct node *me, *ahead; $3
		atomic_store_explicit(&me->next, NULL, memory_order_relaxed);
		atomic_store_explicit(&me->waits, 1, memory_order_relaxed);
		ahead = atomic_exchange(&tail, me); if (ahead) { ahead->next = me; while (me->waits); } owner = me;" \
		"struct node *me = owner, *last = me, *next;
		if (!atomic_compare_exchange_${COMPARE:-strong}(&tail, &last, NULL)) {
			while (!(next = me->next)) sched_yield();
			next->waits = 0;
		} ${4:-}"
}

# per_cpu_queue FILE: the same in the kernel's vocabulary.
per_cpu_queue() {
	cat >"$1" <<-'END'
		#include <linux/cpumask.h>
		#include <linux/percpu.h>
		struct waiter { int next, go, seven; };
		static DEFINE_PER_CPU(struct waiter, waiter) = { .seven = 7 };
		static atomic_t last;
		static inline void lock(void)
		{
			struct waiter *me;
			int ahead;

			preempt_disable();
			me = this_cpu_ptr(&waiter);
			prefetchw(me);
			BUG_ON(me->seven != 7);
			WRITE_ONCE(me->next, 0);
			WRITE_ONCE(me->go, 0);
			ahead = atomic_xchg(&last, smp_processor_id() + 1);
			if (!ahead)
				return;
			WRITE_ONCE(per_cpu(waiter, ahead - 1).next, smp_processor_id() + 1);
			while (!data_race(me->go))
				cpu_relax();
			smp_rmb();
		}
		static inline void unlock(void)
		{
			int me = smp_processor_id() + 1, next;

			if (atomic_cmpxchg_release(&last, me, 0) != me) {
				next = smp_cond_load_acquire(&this_cpu_ptr(&waiter)->next, VAL);
				smp_store_release(&per_cpu_ptr(&waiter, next - 1)->go, 1);
			}
			preempt_enable();
		}
	END
}
