# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# In the guest: machines that are less than tidy.

# within CENTISECONDS COMMAND...: it must succeed, and in that time.
within() {
	local limit="$1" began took
	shift
	began=$(centiseconds)
	"$@"
	took=$(($(centiseconds) - began))
	[ $took -le "$limit" ] || die "'$*' took ${took}0 ms"
	echo "'$*' took ${took}0 ms"
}

# Give CPU 1 to a real-time task, which leaves time only for RCU. "tidy" ends it.
hog() {
	local limit=/proc/sys/kernel/sched_rt_runtime_us
	local server=/sys/kernel/debug/sched/fair_server/cpu1/runtime
	! grep -qs '[1-9]' $server || taskset 2 sh -c "echo 0 >$server"
	grep -qx -- -1 $limit || echo -1 >$limit
	grep -lxE '(ksoftirqd|rcuc)/1' /proc/[0-9]*/comm 2>/dev/null | cut -d/ -f3 | xargs /hog 1
}

# The CPU, core and node of each thread, such as "0/0/0 2/2/0".
places() { awk 'NR > 1 { print $2 "/" $7 "/" $8 }' "$D/threads" | xargs; }

# disturbed_runs COUNT: how many of so many runs are.
disturbed_runs() {
	local _
	for _ in $(seq "$1"); do
		start
		finish
		statistic disturbed
	done | grep -c true || true
}

# A suspend to idle that goes as far as freezing all tasks, and then resumes.
suspend_briefly() {
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo freezer >/sys/power/pm_test
	echo freeze >/sys/power/state
}
