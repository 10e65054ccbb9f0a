# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
#
# The start of the script that makes runs in the module, in a guest or on the
# host. The command appends a call of "job" for each run, and reads one line
# for each: "result JSON" or "error TEXT".
sys=/sys/kernel/locklab

put() {
	{ printf '%s\n' "$2" >"$sys/$1"; } 2>/dev/null
}

run() {
	for setting; do
		put "${setting%%=*}" "${setting#*=}" || return
	done
	put control start && put control wait
}

# job MODULE PARAMETER=VALUE...: MODULE holds the algorithm, unless it is empty.
job() {
	module=$1
	shift
	if [ -n "$module" ] && ! refusal=$(insmod "$module" 2>&1); then
		echo "error the kernel refused the file's module: ${refusal##*: }"
		return
	fi
	if run "$@"; then
		printf 'result '
		tr -d '\n' </sys/kernel/debug/locklab/result.json
		echo
	else
		echo "error $(cat $sys/error)"
	fi
	[ -z "$module" ] || rmmod locklab_file
}

