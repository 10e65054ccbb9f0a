#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# interface.sh LOCKLAB: all that a program can rely on in that build, a line each. The list of each
# release is kept in this folder, as VERSION.list.
set -euo pipefail
export LC_ALL=C
locklab=$1

# members WHAT ARGUMENT...: each path of the command's JSON, with its type.
members() {
	{ "$locklab" "${@:2}" 2>/dev/null || [ $? = 1 ]; } | jq -r --arg what "$1" '
		paths as $path | getpath($path) | select(. != null) |
		"member \($what) \($path | map(if type == "number" then "[]" else . end) | join(".")) \(type)"'
}

commands() {
	local command name
	for command in list show run check fences sweep report compare vm; do
		"$locklab" $command --help | grep -oE '^  --[a-z-]+' | sed "s/^ */flag $command /"
	done
	"$locklab" list --json | jq -r '.[] | "algorithm \(.name) \(.kind)"'
	members list list --json
	members show show peterson --json
	for name in mcs sense_reversing splitter await group_tournament ricart_agrawala set_then_check; do
		members run run $name --engine native --threads 2 --duration 20 --json
	done
	members run run irq_off --threads 1 --duration 20 --json
	for name in peterson_no_fence ticket ricart_agrawala; do
		members check check $name --threads 2 --json
	done
	members fences fences tas --threads 2 --json
	members sweep sweep tas --engine native --threads 1 --repeats 1 --duration 10 --label x --output -
	"$locklab" sweep tas --engine native --threads 1 --repeats 1 --duration 10 --output - |
		"$locklab" report - --format csv | awk -F, 'NR == 1 { sub(/\r/, ""); for (i = 1; i <= NF; i++) print "column", i, $i }'
}

module() {
	# shellcheck disable=SC2016 # the guest's shell expands it
	"$locklab" vm -- 'insmod /locklab.ko algorithm=mcs duration_ms=20; echo wait >/sys/kernel/locklab/control
		stat -c "file %n %a" /sys/kernel/locklab/* /sys/kernel/debug/locklab/*
		sed "s/ .*//; s/^/stat /" /sys/kernel/debug/locklab/stats
		strings /locklab.ko | sed -n "s/^parm=\([a-z_]*\):.*/parameter \1/p; s/^__ksymtab_\(locklab_\)/symbol \1/p"' </dev/null
}

{
	commands
	module
} | sort -u
