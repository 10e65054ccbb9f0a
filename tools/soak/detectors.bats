#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# Take each detector out of a copy of the tree, and see the KUnit case that pins it fail.

load ../tests/common

# The cases use specimens of their own, so the copy leaves the catalogue out and builds quickly.
setup_file() {
	export COPY=$BATS_FILE_TMPDIR/tree
	mkdir -p "$COPY/build"
	cp -r "$ROOT"/{Kbuild,Makefile,kunit,module,tools} "$COPY"
	cp "$LOCKLAB" "$COPY/build"
	find "$COPY/module/algorithms" -name '*.c' ! -name ticket.c -delete
}

teardown() { [ -z "${file:-}" ] || mv "$BATS_TEST_TMPDIR/whole" "$file"; }

# kunit STATUS PATIENCE CASE
kunit() {
	LOCKLAB=$COPY/build/locklab LOCKLAB_PATIENCE=$2 exits "$1" "$COPY/tools/tests/kunit.tap" \
		--append "kunit.filter_glob=locklab_detectors.$3"
}

# take_out FILE OLD NEW
take_out() {
	local text
	file=$COPY/module/harness/$1
	cp "$file" "$BATS_TEST_TMPDIR/whole"
	has "$2" "$file"
	text=$(<"$file")
	echo "${text/"$2"/"$3"}" >"$file"
}

# fails CASE [PARAMETER]: that case, in a guest that is otherwise well.
fails() {
	kunit 1 300ms "$1*"
	cat "$OUT" "$ERR"
	grep -q '^ok .* the guest reported no bug' "$OUT"
	grep "^not ok .* locklab_detectors: $1.*${2:-}" "$OUT" | sed 's/^not ok [0-9]*/# failed:/' | grep . >&3
}

@test "with every detector in, the cases pass" {
	kunit 0 60s '*'
}

@test "without the owner word, a case fails" {
	take_out section.c 'if (visit.owner || after != me)' 'if (false)'
	fails violation_is_found 'two in a lock'
}

@test "without the counter, a case fails" {
	take_out summary.c 'return settled > counter ?' 'return false ?'
	fails lost_updates_are_counted
}

@test "without the check for an early exit, a case fails" {
	take_out workloads/barrier.c 'locklab_fault(worker, LOCKLAB_EARLY_EXIT, peer);' ''
	fails violation_is_found 'early exit'
}

@test "without the splitter's check, a case fails" {
	take_out workloads/splitter.c 'locklab_fault(judge, LOCKLAB_BAD_SPLIT, -1);' '{}'
	fails violation_is_found '\(two stop\|all go\)'
}

@test "without the check for a lost item, a case fails" {
	take_out workloads/await.c 'if (number > last + 1)' 'if (false)'
	fails violation_is_found 'lost item'
}

@test "without the check for a repeated item, a case fails" {
	take_out workloads/await.c 'if (number <= last)' 'if (false)'
	fails violation_is_found 'repeated item'
}

@test "without the check for two groups, a case fails" {
	take_out workloads/group.c 'if (first.stranger >= 0 || last.stranger >= 0)' 'if (false)'
	fails violation_is_found 'two groups'
}

@test "without a reader's look at the writers, a case fails" {
	take_out workloads/rwlock.c 'if (owner || READ_ONCE(worker->section->counter) != counter)' \
		'if (false && counter)'
	fails violation_is_found 'reader beside a writer'
}

@test "without the count of readers inside, a case fails" {
	take_out workloads/rwlock.c 'locklab_raise(&own->max_readers, inside);' '{}'
	fails readers_that_never_share
}

@test "without the check for a torn copy, a case fails" {
	take_out workloads/seqlock.c 'if (torn)' 'if (false && torn)'
	fails violation_is_found 'torn copy$'
}

@test "without the check for a try that fails alone, a case fails" {
	take_out workloads/tries.c 'if (solitude(worker) == before)' 'if (false)'
	fails violation_is_found 'try that fails'
}

@test "without the watch for a try that never returns, a case fails" {
	take_out workloads/tries.c 'locklab_run_stop(run, LOCKLAB_STALLED);' '{}'
	fails stall_is_found 'try that never returns'
}

@test "without the record of a failed assertion, a case fails" {
	take_out assertion.c 'locklab_fault(worker, LOCKLAB_ASSERTION, -1);' ''
	fails violation_is_found '_ON()'
}

@test "without the stall detector, a case fails" {
	take_out watch.c 'if (!all_have_polled(run))' 'if (true || !all_have_polled(run))'
	fails stall_names_the_line
}

@test "without threads that stay away, a case fails" {
	take_out torture.c 'if (run->workload->optional)' 'if (false)'
	fails stall_is_found 'needless delay'
}

@test "with a stall judged by time alone, a case fails" {
	take_out watch.c 'if (!all_have_polled(run))' 'if (false && !all_have_polled(run))'
	fails innocent_passes 'holder that is paused'
}
