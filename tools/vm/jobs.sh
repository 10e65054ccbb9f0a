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
	echo start
	put control start && put control wait && echo end
}

# job MODULE RETRIES PARAMETER=VALUE...: MODULE holds the algorithm, unless it is empty. It is
# loaded anew for each try, since not every module's variables can be reset.
job() {
	module=$1 retries=$2
	shift 2
	while :; do
		if [ -n "$module" ] && ! refusal=$(insmod "$module" 2>&1); then
			echo "error the kernel refused the file's module: ${refusal##*: }"
			return
		fi
		run "$@"
		failed=$?
		[ -z "$module" ] || rmmod locklab_file
		if [ $failed != 0 ]; then
			echo "error $(cat $sys/error)"
			return
		fi
		if [ $((retries -= 1)) -lt 0 ] || ! is_spoilt_pass; then break; fi
	done
	printf 'result '
	tr -d '\n' </sys/kernel/debug/locklab/result.json
	echo
}

