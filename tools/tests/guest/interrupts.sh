# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# In the guest: runs with handlers and with nested locks, each until its evidence is there.

# A lock for two can still take one thread and its handler.
counts='0 1'

# start_or_skip NAME: false if it is refused, which must name an alternative.
start_or_skip() {
	local threads
	for threads in $counts; do
		! start algorithm="$1" threads="$threads" 2>/dev/null || return 0
	done
	grep -q '; try ' "$S/error" || die "$(cat "$S/error")"
	return 1
}

# pass_all NAME...: each passes, in runs that grow longer until threads and handlers have all worked.
pass_all() {
	local name ms mode ran=0
	read -r mode <"$S/interrupts"
	for name; do
		for ms in 30 200 1000 5000 25000 never; do
			[ $ms != never ] || die "$name made too few operations"
			put duration_ms=$ms
			start_or_skip "$name" || continue 2
			finish
			is verdict pass
			above operations 10 || continue
			if [ "$mode" = off ] || above interrupt_operations 10; then break; fi
		done
		ran=$((ran + 1))
	done
	[ $((2 * ran)) -gt $# ] || die "only $ran of $# ran"
	echo "$ran passed, $(($# - ran)) refused with an alternative"
}

# fail_all WORDS NAME...: each has a fault, which the file "violations" describes so.
fail_all() {
	local words="$1" name ran=0
	shift
	put duration_ms=100s
	for name; do
		start_or_skip "$name" || continue
		await_verdict
		stop
		grep -q "$words" "$D/violations" || die "$name: $(cat "$S/verdict" "$D/violations")"
		ran=$((ran + 1))
	done
	[ $ran -gt 0 ] || die "none ran"
	echo "$ran failed, $(($# - ran)) refused with an alternative"
}

# catch_masked FLAWED...: one masked thread never meets its handler, so that takes two.
catch_masked() {
	local counts=0
	load interrupts=masked
	fail_all . "$@"
	unload
}

# in_each_mode SOUND...: all of that for sound locks, and then rmmod in mid-run and in mid-stall.
in_each_mode() {
	local mode
	load locks=4 nested=3
	pass_all "$@"
	put interrupts=masked
	pass_all "$@"
	put locks=1 nested=1
	for mode in masked other; do
		put interrupts=$mode
		pass_all "$@"
	done
	put interrupts=unmasked
	fail_all 'a handler waits for the thread that it has interrupted' "$@"
	unload
	unload_in_each_mode
}

unload_in_each_mode() {
	slowest unload 'mcs interrupts=masked' 'mcs interrupts=other' 'mcs interrupts=unmasked' \
		'mcs_k42 interrupts=unmasked' 'kernel_spinlock interrupts=masked locks=4 nested=3' \
		'ticket interrupts=other interrupt_hz=100000 hold_ns=100us' 'mcs locks=4 nested=3'
}
