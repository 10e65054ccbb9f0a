#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The locks of DPDK, Concurrency Kit and PostgreSQL, from Debian's headers as they are.
# shellcheck disable=SC2030,SC2031 # each test sets its own $FROM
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

# bats test_tags=long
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

# spoil FILE SED: a copy with one instruction weakened, at the same path in this folder.
spoil() {
	mkdir -p "$(dirname "$1")"
	sed "$2" "$FROM/$1" >"$1"
	! cmp -s "$FROM/$1" "$1"
}

@test "DPDK: the spin lock holds in x86's assembly, and not if its exchange is no longer atomic" {
	local calls=(--lock rte_spinlock_lock --unlock rte_spinlock_unlock --trylock rte_spinlock_trylock)
	FROM=$INCLUDE/x86_64-linux-gnu/dpdk
	checks 0 "$FROM/rte_spinlock.h" -I "$INCLUDE/dpdk" -I "$FROM" "${calls[@]}"
	holds '.model == "tso" and .further.threads == 3'
	for operand in lv lockval; do
		spoil rte_spinlock.h "s/xchg %\[locked\], %\[$operand\]/xadd %[$operand], %[locked]/"
		checks 1 rte_spinlock.h -I "$INCLUDE/dpdk" -I "$FROM" "${calls[@]}"
		holds '.properties.safety == "fails"'
	done
}

@test "DPDK: on arm64 the spin lock holds as it sleeps in wfe, and not if its load arms no monitor" {
	local arm calls=(--arch arm64 -include wfe.h --lock rte_spinlock_lock --unlock rte_spinlock_unlock)
	arm=$("$ROOT/tools/vm/kernel.sh" package libdpdk-dev arm64)/usr/include
	FROM=$arm/aarch64-linux-gnu/dpdk
	printf '%s\n' '#include <rte_config.h>' '#define RTE_ARM_USE_WFE 1' >wfe.h
	checks 0 "$FROM/rte_spinlock.h" -I "$arm/dpdk" -I "$FROM" "${calls[@]}"
	cp "$FROM/rte_pause.h" .
	spoil rte_pause_64.h 's/"ldxr %w/"ldr %w/'
	checks 1 "$FROM/rte_spinlock.h" -I . -I "$arm/dpdk" -I "$FROM" "${calls[@]}"
	holds '.faults == ["progress"]'
}

# postgres STATUS ARCH HEADER: the loop of s_lock(), whose lock is volatile.
postgres() {
	checks "$1" "$3" --arch "$2" -I "$FROM" -include c.h --shared 'volatile slock_t l' --init 'S_INIT_LOCK(&l)' \
		--lock 'while (TAS_SPIN(&l)) SPIN_DELAY()' --unlock 'S_UNLOCK(&l)' --trylock '!TAS(&l)'
}

# bats test_tags=long
@test "PostgreSQL: s_lock.h holds on x86-64 and arm64, and not with one instruction weakened" {
	FROM=$("$ROOT/tools/vm/kernel.sh" package postgresql-server-dev-15)/usr/include/postgresql/15/server
	postgres 0 x86_64 "$FROM/storage/s_lock.h"
	postgres 0 arm64 "$FROM/storage/s_lock.h"
	spoil storage/s_lock.h 's/"\tlock\t*\\n"/""/; s/xchgb\t%0,%1/xaddb %0,%1/'
	postgres 1 x86_64 storage/s_lock.h
	holds '.properties.safety == "fails"'
	spoil storage/s_lock.h 's/__sync_lock_release(lock)/__asm__ volatile("str wzr, %0" : "=Q"(*(lock)) : : "memory")/'
	postgres 1 arm64 storage/s_lock.h
	holds '.faults == ["safety"]'
}

# kit STATUS SED: the suite, with its lines changed so.
kit() {
	sed "$2" "$ROOT/tools/tests/check/concurrency_kit.suite" >kit.suite
	exits "$1" "$LOCKLAB" check --suite kit.suite --json --time 1h
}

UNDECIDED='[.lines[] | select(.status == 3) | .result.algorithm[:14]] == ["CK_RWCOHORT_WP", "CK_RWCOHORT_RP"]'

# bats test_tags=long
@test "Concurrency Kit: every lock holds on x86-64, but for two whose waits count without end" {
	kit 3 ''
	holds '[.lines[] | select(.status == 0 and .result.model == "tso" and .result.further.threads == 3)] | length == 23'
	holds "$UNDECIDED"
}

# bats test_tags=long
@test "Concurrency Kit: so it does with the compiler's builtins" {
	kit 3 's|^/usr/include/[a-z_]*.h|& -DCK_USE_CC_BUILTINS --model tso|'
	holds '[.lines[] | select(.status == 0)] | length == 23'
}

# bats test_tags=long
@test "Concurrency Kit: on arm64 the hierarchical CLH lock is unsafe, and a ticket can be long in coming" {
	local headers
	headers=$("$ROOT/tools/vm/kernel.sh" package libck-dev arm64)/usr/include
	kit 1 "s|^/usr/include\(/[a-z_]*.h\)|$headers\1 -I $headers --arch arm64|"
	holds '[.lines[] | select(.status == 0 and .result.model == "armv8")] | length == 21'
	holds '[.lines[] | select(.status == 1) | .result | [.algorithm, .faults[]]] ==
		[["ck_spinlock_ticket_lock", "starvation_free"], ["ck_spinlock_hclh_lock", "safety"]]'
	holds "$UNDECIDED"
}

# bats test_tags=long
@test "Concurrency Kit: a spin lock is caught with one instruction weakened" {
	local name
	FROM=/usr/include
	cp -r "$FROM"/ck_*.h "$FROM"/{gcc,spinlock} .
	spoil gcc/x86_64/ck_pr.h 's/#define CK_PR_LOCK_PREFIX "lock "/#define CK_PR_LOCK_PREFIX/'
	for name in cas dec ticket mcs; do
		checks 1 ck_spinlock.h -I . --lock ck_spinlock_${name}_lock --unlock ck_spinlock_${name}_unlock
	done
	FROM=$("$ROOT/tools/vm/kernel.sh" package libck-dev arm64)/usr/include
	cp -r "$FROM"/ck_*.h "$FROM"/{gcc,spinlock} .
	checks 0 ck_spinlock.h -I . --arch arm64 --threads 2 --lock ck_spinlock_fas_lock --unlock ck_spinlock_fas_unlock
	spoil gcc/aarch64/ck_pr.h 's/^CK_PR_FENCE(unlock, .*/CK_PR_FENCE(unlock, CK_DMB_ST)/'
	checks 1 ck_spinlock.h -I . --arch arm64 --lock ck_spinlock_fas_lock --unlock ck_spinlock_fas_unlock
	holds '.faults == ["safety"]'
}
