# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# In the guest: rough treatment. "make test" asks for a little of each, "make soak" for a lot.

CPU1=/sys/devices/system/cpu/cpu1/online

# Linux 6.12.121 stops a dying CPU's fair server without a test that it is active, and can
# warn there. So turn the server off, from that CPU, where it is then sure to be active.
unplug() {
	local runtime=/sys/kernel/debug/sched/fair_server/cpu1/runtime
	! grep -qs '[1-9]' $runtime || taskset 2 sh -c "echo 0 >$runtime"
	echo 0 >$CPU1
}

# The module writes a whole file for its first byte. Under the debug kernel, cat would take longer.
peek() {
	local file _
	for file; do read -r _ <"$file"; done
}

# cycles COUNT NAME...: load, run and unload. Every other run is cut off by the unloading.
cycles() {
	local count="$1" made=0 name verdict
	shift
	while :; do
		for name; do
			[ $made -lt "$count" ] || break 2
			if [ $(((made + made / $#) % 2)) = 0 ]; then
				load algorithm="$name" duration_ms=5
				finish
				read -r verdict <"$S/verdict"
				[ "$verdict" != aborted ] || die "$(dmesg | tail -1)"
			else
				load algorithm="$name" duration_ms=1h
			fi
			peek "$D/result.json"
			unload
			made=$((made + 1))
			[ $((made % 100)) != 0 ] || echo "$made of $count"
		done
	done
	echo "$made load, run and unload cycles"
}

# meddle SEED COUNT: random operations on the files, any of which may be refused.
meddle() {
	local random="$1" left="$2" count="$2" verdict
	while [ $((left -= 1)) -ge 0 ]; do
		random=$(((random * 1103515245 + 12345) % 2147483648))
		case $((random / 65536 % 16)) in
		0 | 1 | 2) start ;;
		3 | 4) stop ;;
		5) finish ;;
		6) put threads=$((random / 1048576 % 6)) ;;
		7)
			set -- mcs peterson coordinator await suzuki_kasami group_adaptive
			shift $((random / 1048576 % $#))
			put algorithm="$1"
			;;
		8) put cpus=$((random / 1048576 % 2))-1 ;;
		9) put threads=-1 ;;
		10) peek "$D/result.json" ;;
		11) peek "$D/stats" "$D/threads" ;;
		12) peek "$D/histogram" "$D/violations" ;;
		13) peek "$S/error" ;;
		*)
			verdict=
			read -r verdict <"$S/verdict"
			case $verdict in violation | stall) dmesg | tail -1 >>/tmp/false_alarms ;; esac
			;;
		esac >/dev/null 2>&1
	done
	echo "$count" >>/tmp/meddled
}

# races COUNT [COMMAND]: four tasks share COUNT operations, while a fifth repeats COMMAND.
races() {
	local seed
	: >/tmp/meddled
	: >/tmp/false_alarms
	load algorithm=mcs duration_ms=10
	for seed in 1 2 3 4; do
		(set +e && meddle $seed $(($1 / 4))) &
	done
	while [ $# -gt 1 ] && [ "$(wc -l </tmp/meddled)" -lt 4 ]; do "$2"; done
	wait
	[ ! -s /tmp/false_alarms ] || die "$(cat /tmp/false_alarms)"
	[ "$(wc -l </tmp/meddled)" = 4 ] || die "a task did not finish"
	stop
	next_run_works
	echo "$1 racing operations${2:+ beside $2}; $(dmesg | grep -c 'locklab: .* operations') runs"
}

# It is refused while a debugfs file is open.
reload() {
	! rmmod locklab 2>/dev/null || load algorithm=mcs duration_ms=10
	sleep 0.05
}

replug() {
	unplug
	echo 1 >$CPU1
	sleep 0.05
}

# lose_cpu SETTING...: take a CPU from under a run.
lose_cpu() {
	start threads=0 cpus= mode=torture duration_ms=1h "$@"
	eventually above operations 0
	unplug
	finish
	echo 1 >$CPU1
	is verdict aborted
	[ "$(statistic reason)" = "a thread lost its CPU" ] || die "$*: $(statistic reason)"
	next_run_works
}

allow_failures() {
	local kind=/sys/kernel/debug/fail
	echo N | tee ${kind}slab/ignore-gfp-wait ${kind}_page_alloc/ignore-gfp-wait >/dev/null
	echo N >${kind}_page_alloc/ignore-gfp-highmem
	echo 0 | tee ${kind}slab/verbose ${kind}_page_alloc/verbose >/dev/null
	echo 0 >${kind}_page_alloc/min-order
}

# spare FUNCTION: fail no allocation that is made below that function of the kernel.
spare() {
	local range filter
	range=$(grep -A1 " $1\$" /proc/kallsyms | cut -d' ' -f1 | xargs)
	[ "$(echo "$range" | wc -w)" = 2 ] || die "the kernel has no $1(), or several"
	for filter in /sys/kernel/debug/failslab /sys/kernel/debug/fail_page_alloc; do
		echo "0x${range% *}" >$filter/reject-start
		echo "0x${range#* }" >$filter/reject-end
	done
}

# fail_each TASK ACTION ARGUMENT CHECK: fail the first allocation of TASK in inject.c's ACTION, the
# second, and so on until it makes no more. CHECK gets the action's status.
fail_each() {
	local n=0 errors=0 unused=0 status
	allow_failures
	while [ "$unused" = 0 ]; do
		n=$((n + 1))
		status=0
		/inject "$1" $n "$2" "$3" >/tmp/unused || status=$?
		read -r unused </tmp/unused
		[ $status = 0 ] || errors=$((errors + 1))
		"$4" $status
	done
	[ $errors -gt 0 ] || die "no injected failure had any effect"
	echo "$((n - 1)) failures injected into $1 during '$2 $3': $errors errors"
}

# A refused start leaves the last results; any other must pass.
check_start() {
	finish
	is verdict pass
	if [ "$1" = 0 ]; then
		cat "$D/result.json" >/tmp/result.json
	else
		cmp "$D/result.json" /tmp/result.json
	fi
}

# fail_starts TASK SETTING...: TASK is "self", or 2 for kthreadd, which makes the threads.
fail_starts() {
	local task="$1"
	shift
	start threads=0 duration_ms=1 "$@"
	check_start 0
	fail_each "$task" write "$S/control=start" check_start
}

check_read() { is verdict pass; }

check_load() {
	if [ "$1" != 0 ]; then
		if [ -e "$S" ] || [ -e "$D" ]; then die "a failed load left its files"; fi
		return
	fi
	finish
	is verdict pass
	rmmod locklab
}

# slowest stop|unload NAME...: end a run of each in that way, and fail if it takes a second.
slowest() {
	local way="$1" name began took slowest=0
	shift
	for name; do
		# shellcheck disable=SC2086 # a name may bring settings with it
		load duration_ms=1h algorithm=$name
		sleep 0.03
		began=$(centiseconds)
		"$way"
		took=$(($(centiseconds) - began))
		[ $took -lt 100 ] || die "$name: the $way took ${took}0 ms"
		[ $took -le $slowest ] || slowest=$took
		[ ! -e "$S" ] || unload
	done
	echo "$# ${way}s in mid-run, the slowest in $((slowest * 10)) ms"
}

# An object counts as leaked once it is five seconds old and two scans agree.
leaks() {
	local file=/sys/kernel/debug/kmemleak
	sleep 6
	echo scan >$file
	echo scan >$file
	cat $file
}
