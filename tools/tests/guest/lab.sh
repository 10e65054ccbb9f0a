# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# In the guest: drive the module through its files, as a user would.

S=/sys/kernel/locklab
D=/sys/kernel/debug/locklab

die() {
	echo "$*"
	exit 1
}

load() { insmod /locklab.ko "$@"; }
unload() { rmmod locklab; }

# put NAME=VALUE...
put() {
	local setting
	for setting; do
		echo "${setting#*=}" >"$S/${setting%%=*}" || return
	done
}

start() { put "$@" control=start; }
stop() { put control=stop; }
finish() { put control=wait; }

# A value from the statistics.
statistic() { sed -n "s/^$1  *//p" $D/stats; }

# is FILE VALUE
is() {
	local value
	read -r value <"$S/$1"
	[ "$value" = "$2" ] || die "$1 is '$value', not '$2'; $(dmesg | tail -1)"
}

above() {
	local value
	read -r value <"$S/$1"
	[ "$value" -gt "$2" ]
}

# eventually COMMAND...: a loaded host can delay anything, so this is patient.
eventually() {
	local _
	for _ in $(seq 3000); do
		! "$@" || return 0
		sleep 0.02
	done
	die "never came true: $*"
}

refused() {
	! "$@" 2>/dev/null || die "not refused: $*"
}

# The process ids of the workers.
workers() { grep -ls '^locklab/' /proc/[0-9]*/comm | cut -d/ -f3; }
no_workers() { [ -z "$(workers)" ]; }

centiseconds() {
	local uptime _
	read -r uptime _ </proc/uptime
	echo $((${uptime%.*} * 100 + 1${uptime#*.} - 100))
}

next_run_works() {
	start algorithm=ticket threads=2 cpus= mode=torture duration_ms=5
	finish
	is verdict pass
}

# Unload everything, and fail if the kernel has complained or a thread is left.
tidy() {
	local module
	killall -q hog || true
	[ ! -e $S ] || stop
	for module in locklab_kunit locklab_file locklab; do
		[ ! -e /sys/module/$module ] || rmmod $module
	done
	eventually no_workers
	dmesg -c >/tmp/dmesg
	! grep -EA40 'BUG|WARNING|UBSAN|INFO: (task|rcu)|lockup' /tmp/dmesg
}
