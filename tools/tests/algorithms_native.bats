#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The catalogue on the native engine. What needs idle cores is in tools/soak.

load common
load algorithms/common

# bats test_tags=long
@test "algorithms: each sound one passes natively with 2 threads, and with 3 if it takes them" {
	for threads in 2 3; do
		for name in $(names "$SOUND and $(takes $threads)"); do
			runs 0 "$name" --threads $threads --duration 30ms
			holds '.verdict == "pass" and .operations > 0'
		done
	done
}

@test "algorithms: a thread count is refused with an alternative that takes it" {
	for threads in 1 3; do
		able=$(names "$(takes $threads)")
		unable=$(names "$OURS and ($(takes $threads) | not)")
		for name in $unable; do
			refuses 2 "threads=$threads: $name is for" run "$name" --engine native --threads $threads
			has '; try ' "$ERR"
			sed 's/.*; try //; s/ or /\n/' "$ERR" >"$BATS_TEST_TMPDIR/instead"
			run ! grep -vxF "$able" "$BATS_TEST_TMPDIR/instead"
		done
	done
}

@test "algorithms: each deadlock and needless delay ends its run as a stall" {
	for name in set_then_check alice_bob_extra_wait kessels_double_wait counter_reset ticket_try_leaks; do
		runs 1 $name --threads 2 --duration 5m
		holds '.verdict == "stall" and (.reason | startswith("deadlock"))'
	done
	runs 1 alternation --duration 5m
	holds '.verdict == "stall" and (.reason | startswith("needless delay"))'
}

@test "algorithms: a pass of a flaw that only the checker shows says that it proves nothing" {
	for name in peterson_one_fence ticket_relaxed_unlock polite polite_retry rw_relaxed_claim \
		seqlock_no_rmb; do
		runs 0 $name --threads 2 --duration 10ms
		holds ".note | contains(\"proves nothing\") and contains(\"locklab check $name\")"
	done
}

@test "algorithms: barriers, the splitter and await have statistics of their own" {
	runs 0 dissemination --threads 3 --duration 30ms
	holds '.episodes == ([.per_thread[].operations] | min) and .wait_ns.samples > 0'
	runs 0 splitter --threads 3 --duration 30ms
	holds '.stop + .down + .right == 3 * .rounds and .stop <= .rounds'
	runs 0 await --threads 2 --duration 30ms --set lock=peterson --set delay_ns=1us
	holds '.items == .per_thread[1].operations and .losses == 0 and .repeats == 0'
	holds '.parameters.lock == "peterson" and .parameters.delay_ns == 1000 and has("futile_entries")'
}

@test "algorithms: readers, writers and tries have statistics of their own" {
	runs 0 rw_ticket --threads 2 --duration 50ms --set read_percent=90
	holds '.readers.operations + .writers.operations == .operations and .max_readers >= 1'
	holds '.readers.operations > .writers.operations and .readers.wait_max_ns > 0'
	runs 0 seqlock --threads 1 --duration 30ms --mode bench
	holds '.retries == 0 and .retries_per_read == 0 and .writers.per_second > 0'
	runs 0 clh_timeout --threads 3 --duration 30ms
	holds '.tries > 0 and .failed_tries == .waits_given_up and .failed_tries <= .tries'
	refuses 2 'read_percent=101: the limit is 100' run seqlock --engine native --set read_percent=101
}
