#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# Runs in a guest that has the command installed, and tries --engine host there.
set -eux
sys=/sys/kernel/locklab
run='locklab run ticket --engine host'

# refused TEXT COMMAND...
refused() {
	text=$1 status=0
	shift
	"$@" 2>/tmp/err || status=$?
	cat /tmp/err >&2
	[ $status = 3 ] && grep -q "$text" /tmp/err
}

mkdir -p /etc
echo 'user:x:1000:1000::/:/bin/sh' >/etc/passwd
echo 'user:x:1000:' >/etc/group
refused 'needs root' su user -c "/usr/bin/$run"
refused "headers are missing.*install linux-headers-$(uname -r)" sh -c "$run"
umount /sys/kernel/debug
refused 'mount -t debugfs' sh -c "$run"
mount -t debugfs none /sys/kernel/debug

export LOCKLAB_MODULE=/locklab.ko
$run --duration 20ms --json
[ ! -e $sys ]

# Ctrl-C in mid-run gives the result so far, and unloads the module.
{
	set +x
	until grep -qs "^[1-9][0-9]\{5\}" $sys/operations; do sleep 0.05; done
	kill -INT "$(cat /tmp/pid)"
} &
if sh -c "echo \$\$ >/tmp/pid; exec $run --duration 1h" >/tmp/out; then exit 1; fi
grep -q 'stopped on request' /tmp/out
[ ! -e $sys ]

# A module that was loaded before stays, and so does its run.
insmod /locklab.ko algorithm=tas threads=1 duration_ms=1h
refused 'a run is going on' sh -c "$run"
grep -q running $sys/state
echo stop >$sys/control
$run --duration 20ms >/dev/null
grep -q pass $sys/verdict
rmmod locklab

echo 1 >/sys/module/module/parameters/sig_enforce
refused 'refuses unsigned modules' sh -c "$run"
