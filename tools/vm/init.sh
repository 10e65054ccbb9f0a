#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# The guest's first process. It runs the command that /.command names. One
# serial port carries its stdin and stdout, one its stderr, and one the status.
export PATH=/bin:/usr/bin:/sbin:/usr/sbin HOME=/

/bin/busybox mkdir -p /dev /proc /sys /tmp
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t debugfs debug /sys/kernel/debug
chmod 1777 /tmp

exec 3<>/dev/ttyS1 4<>/dev/ttyS2 5<>/dev/ttyS3

run_shell() {
	echo ready >&5
	echo "locklab: try 'insmod /locklab.ko algorithm=peterson'; 'exit' ends the guest" >&3
	PS1='guest:\w# ' setsid -c sh <&3 >&3 2>&3 3>&- 4>&- 5>&-
}

# The command gets pipes, so that it does not format its output for a terminal.
run_command() {
	# input.c explains the canonical mode.
	stty -opost -echo -isig -ixon -icrnl icanon iexten <&3
	stty -opost <&4
	mkfifo /dev/.in /dev/.out /dev/.err
	# Not cat: its sendfile() would keep the pipe locked while it waits for more.
	dd bs=4096 <&3 >/dev/.in 2>/dev/null &
	dd bs=4096 if=/dev/.out 2>/dev/null >&3 &
	out=$!
	cat /dev/.err >&4 &
	err=$!
	echo ready >&5
	# In a subshell, since a SIGCHLD for init would interrupt the opening of a FIFO.
	# shellcheck disable=SC2016 # the inner shell expands these
	(exec setsid sh -c 'echo $$ >/dev/.group; exec "$@"' sh "$@" \
		</dev/.in >/dev/.out 2>/dev/.err 3>&- 4>&- 5>&-)
	result=$?
	# What it left in the background would hold the pipes open.
	read -r group </dev/.group
	kill -KILL "-$group" 2>/dev/null
	wait $out $err
	return $result
}

# shellcheck source=/dev/null
. /.command
if [ $# = 0 ]; then run_shell; else run_command "$@"; fi
result=$?
# stty first waits until all output has left.
stty -echo <&3
stty -echo <&4
echo "exit $result" >&5
exec sleep 2147483647
