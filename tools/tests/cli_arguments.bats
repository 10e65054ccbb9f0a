#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What the command takes and refuses, and what list and show say.
load common
load cli/common

@test "every command answers --help, also after other arguments" {
	for command in list show run check fences sweep report compare vm; do
		exits 0 "$LOCKLAB" "$command" something --help
		has "sage: locklab $command" "$OUT"
		"$LOCKLAB" help "$command" | cmp - "$OUT"
		"$LOCKLAB" --help | grep "^  $command "
	done
	refuses 2 "Usage: locklab COMMAND"
}

@test "run --help names every parameter that a result has" {
	exits 0 "$LOCKLAB" run tas --engine native --duration 1ms --json
	for name in $(jq -r '.parameters | keys - ["algorithm", "threads", "duration_ms", "mode"] | .[]' "$OUT"); do
		"$LOCKLAB" run --help | grep "^  $name="
	done
}

@test "a near miss gets a suggestion" {
	refuses 2 "did you mean list?" lst
	refuses 2 "did you mean peterson?" run petersen
	refuses 2 "did you mean --threads?" run tas --treads 2
	refuses 2 "did you mean --json?" run tas -json
	refuses 2 "did you mean native?" run tas --engine nativ
	refuses 2 "did you mean hold_ns?" run tas --set hold=5
	refuses 2 "did you mean ticket?" run await --set lock=tickett
	refuses 2 "did you mean --set threads=2?" run tas threads=2
	refuses 2 "did you mean --set cpus=0-1?" run tas --cpus 0-1
	refuses 2 "the built-in one is called peterson" run peterson.c
}

@test "bad usage names its cause" {
	refuses 2 "run needs an algorithm's name" run
	refuses 2 "unexpected argument 'mcs'" run tas mcs
	refuses 2 "--threads needs a value" run tas --threads
	refuses 2 "--json takes no value" list --json=1
	refuses 2 "expected PARAM=VALUE" run tas --set hold_ns
	refuses 2 "--kernel is for --engine vm" run tas --engine native --kernel test
	refuses 2 "from 1 to 64" vm --cpus 65
	refuses 2 "expected a time" vm --timeout soon
	refuses 2 "--add absent: No such file" vm --add absent
	refuses 2 "absent.c: No such file" run absent.c
	refuses 2 "a folder" run ./
	refuses 2 "a binary one" run "$LOCKLAB"
	refuses 2 "the command comes first" --json list
	refuses 2 "runs only in the kernel" run kernel_spinlock --engine native
}

# With no program to be found, a refusal that came after a boot would have status 3.
@test "every engine refuses what cannot run, before it starts anything" {
	printf '#!/bin/sh\nPATH=/nowhere exec "%s" "$@"\n' "$LOCKLAB" >bare
	chmod +x bare
	refuses_run() { LOCKLAB=./bare refuses 2 "$1" run --engine "$engine" "${@:2}"; }
	for engine in vm host native; do
		refuses_run "threads=3: peterson is for exactly 2 threads" peterson --threads 3
		refuses_run "threads=4097: the limit is 4096" tas --threads 4097
		refuses_run "CPU 1023 is not available" tas --set cpus=1023
		refuses_run "expected a list such as" tas --set cpus=1-0
		refuses_run "try dissemination" butterfly --threads 3
	done
}

@test "names, numbers and times are taken as people type them" {
	exits 0 "$LOCKLAB" RUN $' Sense-Reversing\r\n' --engine=NATIVE --threads=3 --duration 0.02s \
		--mode Bench --set Think-NS=1.5us --set seed=7 --json
	holds '.algorithm == "sense_reversing" and .machine.engine == "native"'
	holds '.parameters | [.threads, .duration_ms, .mode, .think_ns, .seed] == [3, 20, "bench", 1500, 7]'
}

@test "list has each algorithm's file once, with its whole descriptor" {
	exits 0 "$LOCKLAB" list --json
	diff <(jq -r '.[].source' "$OUT" | sort) <(cd "$ROOT" && printf '%s\n' module/algorithms/*/*.c | sort)
	holds '.[] | select(.name == "peterson") | .min_threads == 2 and .max_threads == 2 and
		.flaw == null and .claims.fcfs and .claims.max_overtakes == {"2": 1}'
	holds '.[] | select(.name == "peterson_no_fence") | [.flaw, .flaw_model] == ["safety", "tso"]'
	diff <(jq -r '.[].name' "$OUT" | sort) <("$LOCKLAB" list | awk 'NR > 1 { print $1 }' | sort)
}

@test "show gives claims, origin, costs and the source" {
	exits 0 "$LOCKLAB" show peterson
	has "Peterson, 1981" "$OUT"
	has "first come, first served" "$OUT"
	sed '1,/^$/d' "$OUT" | cmp - "$ROOT/module/algorithms/locks/peterson.c"
	sound_lock $'.origin = "P\xe9rez"' >mine.c
	exits 0 "$LOCKLAB" show mine.c --json
	holds '.origin == "Pérez" and .costs.thread == {reads: 0, writes: 1, rmws: 1, fences: 0}'
	exits 0 "$LOCKLAB" show kernel_spinlock --json
	holds '.module_only and .costs == null'
}

@test "show's counts are constant, logarithmic or linear as the algorithm is" {
	accesses() {
		"$LOCKLAB" show "$1" --threads "$2" --json | jq '.costs.thread | .reads + .writes + .rmws'
	}
	[ "$(accesses lamport_fast 16)" = 7 ]
	[ "$(accesses tournament_peterson 16)" = $((4 * $(accesses peterson 2))) ]
	[ "$(accesses bakery 16)" -gt 32 ]
	"$LOCKLAB" show tas | grep 'thread: reads 0, writes 1, read-modify-writes 1, fences 0'
}

@test "output that cannot be written is an error" {
	list_to_full_disk() { "$LOCKLAB" list >/dev/full; }
	exits 3 list_to_full_disk
	has "cannot write the output" "$ERR"
}
