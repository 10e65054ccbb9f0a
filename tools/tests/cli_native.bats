#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The native engine, and files of one's own on it.
load common
load cli/common

native=(run --engine native --duration 20ms)

last_cpu() {
	sed -n 's/^Cpus_allowed_list:.*[^0-9]//p' /proc/self/status
}

# on_terminal COLUMNS ARGUMENTS: what locklab writes to stdout there.
on_terminal() {
	script -qc "stty cols $1; '$LOCKLAB' $2 2>/dev/null" /dev/null </dev/null | tr -d '\r'
}

@test "the exit status and the text follow the verdict" {
	exits 0 "$LOCKLAB" "${native[@]}" ticket
	has "ticket: pass" "$OUT"
	lock_with '' >open.c
	exits 1 "$LOCKLAB" "${native[@]}" open.c --threads 4 --duration 200ms --set hold_ns=1ms
	has "mine: violation" "$OUT"
	has "was inside together with" "$OUT"
	lock_with 'for (;;) cpu_relax();' >stuck.c
	exits 1 "$LOCKLAB" "${native[@]}" stuck.c
	has "waits in stuck.c:9" "$OUT"
}

@test "threads are pinned to the CPUs that were asked for" {
	cpu=$(last_cpu)
	exits 0 "$LOCKLAB" "${native[@]}" tas --threads 3 --set "cpus=$cpu" --json
	holds "[.per_thread[].cpu] == [$cpu, $cpu, $cpu]"
}

@test "a copy of a shipped file runs under any name, as Windows would save it" {
	folder=$'caf\xc3\xa9 \'$(x)" ;*\xe9'
	mkdir "$folder"
	{
		printf '\xef\xbb\xbf/* P\xe9rez */\n'
		cat "$ROOT/module/algorithms/locks/tournament_peterson.c"
	} | sed 's/$/\r/' | tee "$folder/my lock.txt" ./-o.c >@x.c
	for file in "$folder/my lock.txt" -o.c @x.c; do
		exits 0 "$LOCKLAB" "${native[@]}" --json -- "$file"
		holds '.algorithm == "tournament_peterson" and .operations > 0'
	done
}

@test "no shipped file includes one by a path that a copy would not find" {
	cd "$ROOT/module/algorithms"
	mapfile -t included < <(sed -n 's/^#include "\(.*\)"/\1/p' ./*/*.c)
	exits 0 ls "${included[@]}"
	has locks/peterson.c "$OUT"
}

@test "a file that is no algorithm is refused with the cause" {
	lock_with 'l->absent = 1;' >wrong.c
	refuses 2 "wrong.c:9" "${native[@]}" wrong.c
	echo 'int x;' >empty.c
	refuses 2 "empty.c defines no algorithm" "${native[@]}" empty.c
	lock_with 'void missing(void); missing();' >unlinked.c
	refuses 2 "it uses missing, and does not define it" "${native[@]}" unlinked.c
	head -c 4096 "$LOCKLAB" >binary.c
	refuses 2 "this is a binary one" "${native[@]}" binary.c
}

@test "a crash is named with its line" {
	lock_with 'WRITE_ONCE(*l->nowhere, 1);' >null.c
	refuses 3 "crashed at null.c:9: it followed a NULL pointer" "${native[@]}" null.c
	lock_with 'volatile char deep[512]; deep[0] = !l->zero; if (deep[0]) mine_lock(l, me, n); l->held = deep[0];' >deep.c
	refuses 3 "its stack overflowed" "${native[@]}" deep.c
}

@test "a wait on a plain variable is named with its line, and does not hang" {
	lock_with 'while (!l->zero);' >plain.c
	refuses 3 "loops at plain.c:9: it never comes to cpu_relax()" "${native[@]}" plain.c
	has "READ_ONCE()" "$ERR"
}

@test "a run does not outlive the command" {
	in_background run tas --engine native --duration 1h
	eventually pgrep -P "$PID"
	child=$(pgrep -P "$PID")
	kill -KILL "$PID"
	eventually is_gone "$child"
}

@test "progress is shown on a terminal, and nowhere else" {
	TERM=xterm script -qec "'$LOCKLAB' run tas --engine native --duration 300ms" typescript </dev/null
	has "running tas: " typescript
	exits 0 "$LOCKLAB" run tas --engine native --duration 150ms
	[ ! -s "$ERR" ]
}

# tools/soak/command.bats runs all parts, on every engine.
@test "the vocabulary has all of the kernel's atomics, and they compute what they should" {
	local ours kernel
	ours=$(sed -n 's/^#undef //p' "$ROOT/module/include/locklab/names.h")
	kernel=$(grep -oP '^(#define )?\K\w+(?=\()' \
		"$("$ROOT/tools/vm/kernel.sh" source)/include/linux/atomic/atomic-instrumented.h")
	grep -x atomic_long_fetch_andnot_release <<<"$kernel"
	run ! grep -vxFf <(echo "$ours") <(grep -v '128\|_local' <<<"$kernel")

	"$BATS_TEST_DIRNAME/cli/vocabulary.sh" atomic bits >all.c
	run ! grep -vxFf <(grep -oP '\w+' all.c) <<<"$ours"
	exits 0 "$LOCKLAB" "${native[@]}" all.c --json
	holds '.operations > 0'
}

@test "a pass of a flaw that only the checker shows says that it proves nothing" {
	exits 0 "$LOCKLAB" "${native[@]}" peterson_one_fence --set cpus="$(last_cpu)"
	has "proves nothing" "$OUT"
	has "locklab check peterson_one_fence" "$OUT"
	exits 0 "$LOCKLAB" "${native[@]}" peterson
	run ! grep "locklab check" "$OUT"
}

@test "on a terminal, help and tables fit 80 columns; in a pipe no line is broken" {
	local commands=(--help list 'show knuth' "${native[*]} group_adaptive --set groups=20"
		"${native[*]} polite" {list,show,run,check,fences,sweep,report,compare,vm}' --help')
	for command in "${commands[@]}"; do
		on_terminal 80 "$command" | sed '/^\/\/ SPDX/,$d; /^  source /d' >screen
		grep -q . screen
		run ! grep -E '.{81}' screen
	done
	on_terminal 200 list | grep '^peterson .*the last volunteer does$'
	"$LOCKLAB" list | grep '^peterson .*the last volunteer does$'
}
