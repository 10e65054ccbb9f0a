# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
#
# The start of the script that makes runs in the module, in a guest or on the
# host. The command appends a call of "job" for each run, and reads one line
# for each: "result JSON" or "error TEXT". Each try lies between "start" and "end".
sys=/sys/kernel/locklab

put() {
	{ printf '%s\n' "$2" >"$sys/$1"; } 2>/dev/null
}

is_spoilt_pass() {
	[ "$(grep -cE '^(verdict +pass|disturbed +true)$' /sys/kernel/debug/locklab/stats)" = 2 ]
}

run() {
	for setting; do
		put "${setting%%=*}" "${setting#*=}" || return
	done
	while :; do
		echo start
		put control start && put control wait || return
		echo end
		[ $((retries -= 1)) -ge 0 ] && is_spoilt_pass || return 0
	done
}

# job MODULE RETRIES PARAMETER=VALUE...: MODULE holds the algorithm, unless it is empty.
job() {
	module=$1 retries=$2
	shift 2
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

