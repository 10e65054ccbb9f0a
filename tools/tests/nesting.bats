#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# locks and nested, outside the kernel. KUnit and module_interrupts.bats have them on kthreads.
load common
load cli/common

nested=(--set locks=4 --set nested=3)

@test "each kind of lock passes nested, natively and simulated" {
	for name in mcs clh_timeout rw_phase_fair seqlock; do
		exits 0 "$LOCKLAB" run $name --engine native --duration 40ms "${nested[@]}" --json
		holds '.parameters | .locks == 4 and .nested == 3'
		exits 0 "$LOCKLAB" run $name --engine sim --threads 4 --duration 1ms "${nested[@]}"
	done
}

@test "a lock with one node for each thread, whatever the lock, fails only when it is nested" {
	lock_with 'static int held[64]; BUG_ON(held[me]++); l->nowhere = &held[me];' |
		sed 's/smp_store_release(&l->held, 0);/--*l->nowhere;/' >one_node.c
	exits 0 "$LOCKLAB" run one_node.c --engine native --threads 1 --duration 20ms --set locks=4
	exits 1 "$LOCKLAB" run one_node.c --engine native --threads 1 --duration 20ms "${nested[@]}"
	has 'BUG_ON(held[me]++)' "$OUT"
}

@test "more locks have less contention, and their transfers keep their names" {
	exits 0 "$LOCKLAB" run ticket --engine sim --threads 8 --mode bench --duration 1ms --json
	one=$(jq .operations_per_second "$OUT")
	exits 0 "$LOCKLAB" run ticket --engine sim --threads 8 --mode bench --duration 1ms --json \
		--set locks=16
	holds ".operations_per_second > 2 * $one"
	holds '.transfers | length > 0 and all(.variable | startswith("(") | not)'
}

@test "a sweep varies them, and saves them" {
	exits 0 "$LOCKLAB" sweep ticket --engine native --threads 1 --repeats 1 --duration 10ms \
		--vary locks=1,4 --output saved.jsonl
	[ "$(jq -sc '[.[] | select(.type == "run").result.parameters.locks] | sort' saved.jsonl)" = '[1,4]' ]
}

@test "what cannot have several locks is refused" {
	refuses 2 'nested=2: that is more than locks=1; try locks=2' run tas --set nested=2
	refuses 2 'locks=17: the limit is 16' run tas --set locks=17
	refuses 2 'butterfly is no lock that stands alone' run butterfly --set locks=2
	refuses 2 'locks=4 nested=3: a check has one lock' check tas "${nested[@]}"
	cat >global.c <<-END
		static int held;
		void lock(void) { while (__atomic_exchange_n(&held, 1, __ATOMIC_ACQUIRE)); }
		void unlock(void) { __atomic_store_n(&held, 0, __ATOMIC_RELEASE); }
	END
	refuses 2 'has one lock, in static variables' run global.c --engine native --set locks=2
}
