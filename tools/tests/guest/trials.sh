# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# In the guest: how dependable the verdicts are, over many runs.

# Starting a program would take a CPU from the threads for longer than most faults need.
await_verdict() {
	local verdict=none _
	[ -p /tmp/silence ] || mkfifo /tmp/silence
	while [ "$verdict" = none ]; do
		# shellcheck disable=SC3045 # busybox has the option
		read -r -t 0.02 _ <>/tmp/silence || read -r verdict <"$S/verdict"
	done
}

# catch RUNS DURATION NAME...: every run must find the fault. It is stopped once it has.
catch() {
	local runs="$1" duration="$2" name caught missed=
	shift 2
	for name; do
		: >/tmp/times
		for _ in $(seq "$runs"); do
			start algorithm="$name" duration_ms="$duration"
			await_verdict
			stop
			! grep -qx 'violation\|stall' "$S/verdict" || statistic first_fault_ns >>/tmp/times
		done
		caught=$(wc -l </tmp/times)
		sort -n /tmp/times | awk -v head="$name: $caught of $runs runs of $duration" '
			{ ms[NR] = $1 / 1e6 }
			END { printf "%s; first fault after %.1f ms (median), %.1f ms (latest)\n",
				head, ms[int((NR + 1) / 2)], ms[NR] }'
		[ "$caught" = "$runs" ] || missed="$missed $name"
	done
	[ -z "$missed" ] || die "missed:$missed"
}

# acquit RUNS NAME...: every run must pass. Each goes through all of torture's phases.
acquit() {
	local runs="$1" name value contended operations least=1000 calm=0
	shift
	for name; do
		contended=0 operations=0
		for _ in $(seq "$runs"); do
			start algorithm="$name" duration_ms=30
			finish
			is verdict pass
			read -r value <"$S/contended"
			contended=$((contended + value)) calm=$((calm + !value))
			read -r value <"$S/operations"
			operations=$((operations + value))
		done
		[ $contended -ge "$runs" ] || die "$name: only $contended operations were contended"
		value=$((contended * 1000 / operations))
		[ $value -ge $least ] || least=$value
	done
	echo "$# algorithms passed $runs runs each; at least $((least / 10)).$((least % 10))% of" \
		"each one's operations were contended; in $calm runs the threads never met"
}

# crowd THREADS NAME...: each that takes so many threads passes, in runs that grow longer
# until one has two operations for each thread.
crowd() {
	local threads="$1" name ms value ran=0 least='' slowest
	shift
	for name; do
		for ms in 30 200 1000 5000 25000 never; do
			[ $ms != never ] || die "$name made only $value operations"
			if ! start algorithm="$name" threads="$threads" duration_ms=$ms 2>/dev/null; then
				grep -q '; try ' "$S/error" || die "$(cat "$S/error")"
				continue 2
			fi
			finish
			is verdict pass
			read -r value <"$S/operations"
			[ "$value" -lt $((2 * threads)) ] || break
		done
		value=$(statistic operations_per_second)
		[ "$value" -gt "${least:-$value}" ] || least=$value slowest=$name
		ran=$((ran + 1))
	done
	echo "threads=$threads: $ran passed, $(($# - ran)) refused with an alternative;" \
		"the slowest, $slowest, made $least operations a second"
}

# multitude NAME OPERATIONS: the most threads there can be make so many operations.
multitude() {
	local began up
	began=$(centiseconds)
	start algorithm="$1" threads=4096 duration_ms=1h
	eventually above operations $(($2 - 1))
	up=$(centiseconds)
	stop
	is verdict aborted
	echo "$1: 4096 threads made $2 operations $((up - began))0 ms after the start," \
		"and stopped in $(($(centiseconds) - up))0 ms"
}
