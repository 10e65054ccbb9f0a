#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The locks of DPDK and Concurrency Kit, from Debian's headers as they are.
# bats file_tags=computes

load common
load check/files

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	INCLUDE=$("$ROOT/tools/vm/kernel.sh" package libdpdk-dev)/usr/include
}

# dpdk STATUS HEADER NAME: check the lock whose functions begin with rte_NAME.
dpdk() {
	local duty functions=() duties=(lock unlock)
	[[ $3 != pflock && $3 != rwlock ]] || duties=({read,write}-{lock,unlock})
	for duty in "${duties[@]}"; do
		functions+=("--$duty" "rte_$3_${duty/-/_}")
	done
	checks "$1" "$2" -I "$INCLUDE/dpdk" -I "$INCLUDE"/*-linux-gnu/dpdk -DALLOW_EXPERIMENTAL_API \
		--time 1h "${functions[@]}"
	holds '.model == "c11"'
}

# weakened HEADER NAME FUNCTION ORDER: each ORDER in that function is made relaxed, in turn.
weakened() {
	local line lines
	lines=$(awk "/^rte_$2_$3\\(/, /^}/ { if (/__ATOMIC_$4/) print NR }" "$INCLUDE/dpdk/$1")
	[ -n "$lines" ]
	for line in $lines; do
		sed "${line}s/__ATOMIC_$4/__ATOMIC_RELAXED/" "$INCLUDE/dpdk/$1" >weaker.h
		dpdk 1 weaker.h "$2"
		holds '.faults | index("safety") or index("progress")'
	done
}

@test "DPDK: the MCS, ticket and phase-fair locks hold, and nobody starves" {
	for name in mcslock ticketlock pflock; do
		dpdk 0 "$INCLUDE/dpdk/rte_$name.h" $name
		holds '.properties.starvation_free == "holds" and .further.threads == 3'
	done
}

@test "DPDK: the reader-writer lock holds, and either side can starve" {
	dpdk 0 "$INCLUDE/dpdk/generic/rte_rwlock.h" rwlock
	holds '.properties | [.readers_starvation_free, .writers_starvation_free, .sharing] == ["fails", "fails", "holds"]'
}

# bats test_tags=long
@test "DPDK: each is caught with one ordering weakened" {
	weakened rte_mcslock.h mcslock lock ACQ_REL
	weakened rte_mcslock.h mcslock unlock RELEASE
	weakened rte_ticketlock.h ticketlock lock ACQUIRE
	weakened rte_ticketlock.h ticketlock unlock RELEASE
	weakened rte_pflock.h pflock read_lock ACQUIRE
	weakened rte_pflock.h pflock read_unlock RELEASE
	weakened generic/rte_rwlock.h rwlock write_lock ACQUIRE
	weakened generic/rte_rwlock.h rwlock read_unlock RELEASE
}

@test "Concurrency Kit: every lock holds under tso, but for two whose waits count without end" {
	exits 3 "$LOCKLAB" check --suite "$ROOT/tools/tests/check/concurrency_kit.suite" --json --time 1h
	holds '[.lines[] | select(.status == 0 and .result.further.threads == 3)] | length == 23'
	holds '[.lines[] | select(.status != 0) | [.status, .result.algorithm[:14]]] == [[3, "CK_RWCOHORT_WP"], [3, "CK_RWCOHORT_RP"]]'
}

@test "Concurrency Kit: its own assembly is refused" {
	checks 3 /usr/include/ck_spinlock.h --lock ck_spinlock_fas_lock --unlock ck_spinlock_fas_unlock
	has 'comes to the inline assembly' "$ERR"
}
