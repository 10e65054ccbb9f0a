#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Files of one's own, at length. install.bats has them on the host engine.
load ../tests/common
load ../tests/cli/common

setup_file() {
	"$ROOT/tools/tests/cli/vocabulary.sh" >"$BATS_FILE_TMPDIR/vocabulary.c"
}

vocabulary_passes() {
	exits 0 "$LOCKLAB" run "$BATS_FILE_TMPDIR/vocabulary.c" --duration 100ms --json "$@"
	holds '.operations > 0'
}

@test "every primitive computes what it should natively" {
	vocabulary_passes --engine native
}

@test "every primitive computes what it should in the module, on x86-64 and arm64" {
	vocabulary_passes --kernel stock
	vocabulary_passes --kernel arm64
}

# The costs are counted on the checker's machine, and there are none if the lock waits.
@test "every primitive computes what it should under the checker" {
	exits 0 "$LOCKLAB" show "$BATS_FILE_TMPDIR/vocabulary.c" --json
	holds '.costs.thread.rmws > 400'
}

@test "a wrong value fails those tests" {
	"$ROOT/tools/tests/cli/vocabulary.sh" bits | sed 's/test_and_change_bit/test_and_set_bit/' >wrong.c
	exits 1 "$LOCKLAB" run wrong.c --engine native --duration 100ms
	has "waits in wrong.c:$(grep -n '(test_and_set_bit(' wrong.c | sed -n '$s/:.*//p')" "$OUT"
	exits 0 "$LOCKLAB" show wrong.c --json
	holds '.costs == null'
}

@test "a copy of each shipped file runs from another folder" {
	"$LOCKLAB" list --json | jq -r '.[] | select(.module_only | not) | "\(.name) \(.source)"' >files
	[ -s files ]
	while read -r name source; do
		cp "$ROOT/$source" copy.c
		"$LOCKLAB" run copy.c --engine native --duration 5ms --json >result || [ $? = 1 ]
		holds ".algorithm == \"$name\"" result
	done <files
}

@test "a copy that only a kernel can run does so, with a notice" {
	cp "$ROOT/module/algorithms/kernel/kernel_spinlock.c" copy.c
	exits 0 "$LOCKLAB" run copy.c --duration 50ms
	has "without a trial" "$ERR"
}

@test "a wait without cpu_relax() hangs no guest" {
	lock_with 'while (!READ_ONCE(l->zero));' >marked.c
	exits 1 "$LOCKLAB" run marked.c --duration 50ms --mode bench
	has "waits in marked.c:9" "$OUT"
	lock_with 'while (!l->zero);' >plain.c
	refuses 3 "loops at plain.c:9" run plain.c
	lock_with 'for (;;) WRITE_ONCE(l->zero, 1);' >writes.c
	run "$LOCKLAB" run writes.c --duration 50ms --mode bench
	[[ $status = [13] && $output == *writes.c:9* ]]
}

# A terminal signals the whole process group.
@test "Ctrl-C while a file compiles leaves no process and no temporary file" {
	mkdir tmp
	cp "$BATS_FILE_TMPDIR/vocabulary.c" .
	for compiler in 'cc1.*-fpreprocessed' 'cc1.*__KERNEL__'; do
		TMPDIR=$PWD/tmp setsid env --default-signal=INT "$LOCKLAB" run vocabulary.c </dev/null 3>&- &
		PID=$!
		eventually pgrep -s "$PID" -f "$compiler"
		kill -INT -- "-$PID"
		eventually bash -c "! pgrep -s $PID -r R,S,D"
		[ -z "$(ls -A tmp)" ]
	done
}
