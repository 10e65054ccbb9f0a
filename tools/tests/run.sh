#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# run.sh [FILE...]: run those suites, or else lint and all in this folder, and
# end with "N passed, N failed". A suite is a bats file, or a program that prints
# TAP. A skipped test fails, and so does a suite that does not keep to its plan.
set -uo pipefail
shopt -s nullglob

root=$(readlink -f "$(dirname "$0")/../..")
suite_limit=${LOCKLAB_SUITE_LIMIT:-60m}
passed=0
failures=()

log=$(mktemp)
trap 'rm -f "$log"' EXIT
trap 'exit 130' INT TERM

# count SUITE STATUS: add up the TAP in $log.
count() {
	local line planned=0 seen=0 failed_before=${#failures[@]}
	while IFS= read -r line; do
		case ${line,,} in
		1..[0-9]*) planned=${line#1..} planned=${planned%% *} ;;
		'not ok'* | 'ok '*'# skip'*) failures+=("$1: $line") seen=$((seen + 1)) ;;
		'ok '*) passed=$((passed + 1)) seen=$((seen + 1)) ;;
		esac
	done <"$log"
	if ((seen == 0 || seen != planned)); then
		failures+=("$1: ran $seen of $planned tests, and ended with status $2")
	elif (($2 != 0 && ${#failures[@]} == failed_before)); then
		failures+=("$1: ended with status $2")
	fi
}

run_suite() {
	local command=("$1") start=$SECONDS
	[[ $1 != *.bats ]] || command=(bats --tap --print-output-on-failure "$1")
	echo "# ${1#"$root/"}"
	timeout --foreground "$suite_limit" "${command[@]}" </dev/null 2>&1 | tee "$log"
	count "${1##*/}" "${PIPESTATUS[0]}"
	echo "# ${1##*/} took $((SECONDS - start)) s"
}

suites=("$@")
if ((!$#)); then
	suites=("$root"/tools/lint/lint.sh "$root"/tools/tests/*.{tap,bats})
	# Here, so that no test waits for a build, or finds its messages among its own.
	for kernel in stock test; do
		"$root/tools/vm/module.sh" $kernel >/dev/null || failures+=("the module for $kernel")
	done
	"$root/tools/vm/kernel.sh" busybox >/dev/null || failures+=("the guest's busybox")
	"$root/tools/vm/kernel.sh" locking 6.1 >/dev/null || failures+=("the locks of Linux 6.1")
	"$root/tools/vm/kernel.sh" package libdpdk-dev >/dev/null || failures+=("DPDK's headers")
fi
for suite in "${suites[@]}"; do
	run_suite "$(readlink -f "$suite")"
done

echo
((!${#failures[@]})) || printf 'FAILED %s\n' "${failures[@]}"
echo "$passed passed, ${#failures[@]} failed"
((!${#failures[@]}))
