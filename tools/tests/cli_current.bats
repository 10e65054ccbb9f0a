#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# bats file_tags=long
# The newest Linux that Debian has.
load common
load cli/common

@test "every sound algorithm passes on the current kernel" {
	mapfile -t sound < <("$LOCKLAB" list --json | jq -r '.[] | select(.flaw or .one_cpu | not) | .name')
	exits 0 "$LOCKLAB" sweep "${sound[@]}" --kernel current --threads 2 --mode torture,bench \
		--repeats 1 --duration 30 --output -
	jq -s 'map(.result)' "$OUT" >all
	holds "map(.algorithm) | unique | length == ${#sound[@]}" all
	holds 'all(.verdict == "pass" and (.machine.kernel | split(".")[0] | tonumber) >= 7)' all
}

@test "a file keeps a tag that the kernel has too, also one from a file that it includes" {
	{
		printf '%s\n' '#include "readers/seqlock.c"' 'struct page { struct seqlock inner; };'
		sound_lock | sed 's/mine/spinlock/g; s/int held,/struct page page; &/'
	} >tags.c
	for kernel in stock current; do
		exits 0 "$LOCKLAB" run tags.c --kernel $kernel --duration 20 --json
		holds '.algorithm == "spinlock"'
	done
}

@test "a file without a descriptor runs there, and a flaw is caught" {
	echo '_Atomic int held; void lock(void) { while (held); held = 1; } void unlock(void) {}' >stuck.c
	exits 1 "$LOCKLAB" run stuck.c --kernel current --duration 20
}

@test "its locks are checked" {
	tree=$("$ROOT/tools/vm/kernel.sh" locking current)
	for name in {,pv_,r}qspinlock qrwlock seqlock bit_spinlock; do
		exits 0 "$LOCKLAB" check "linux:$name" --tree "$tree" --threads 2
	done
}
