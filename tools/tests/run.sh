#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
#   run.sh           lint, and the tests in this folder that are not tagged "long"
#   run.sh --long    those that are
#   run.sh FILE...   all tests of these suites
#
# It ends with "N passed, N failed". A suite is a bats file, or a program that prints TAP.
# A skipped test fails, and so does a suite that does not keep to its plan.
set -uo pipefail
shopt -s nullglob

root=$(readlink -f "$(dirname "$0")/../..")
suite_limit=${LOCKLAB_SUITE_LIMIT:-60m}
passed=0
failures=()
tags=()

logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
trap 'exit 130' INT TERM

# count NAME: add up that suite's TAP.
count() {
	local line status planned=0 seen=0 failed_before=${#failures[@]}
	while IFS= read -r line; do
		case ${line,,} in
		1..[0-9]*) planned=${line#1..} planned=${planned%% *} ;;
		'not ok'* | 'ok '*'# skip'*) failures+=("$1: $line") seen=$((seen + 1)) ;;
		'ok '*) passed=$((passed + 1)) seen=$((seen + 1)) ;;
		esac
	done <"$logs/$1"
	status=$(<"$logs/$1.status")
	if ((seen == 0 || seen != planned)); then
		failures+=("$1: ran $seen of $planned tests, and ended with status $status")
	elif ((status != 0 && ${#failures[@]} == failed_before)); then
		failures+=("$1: ended with status $status")
	fi
}

run_suite() {
	local command=("$1") start=$SECONDS name=${1##*/}
	[[ $1 != *.bats ]] || command=(bats --tap --timing --print-output-on-failure "${tags[@]}" "$1")
	echo "# ${1#"$root/"}"
	timeout --foreground "$suite_limit" "${command[@]}" </dev/null 2>&1 | tee "$logs/$name"
	echo "${PIPESTATUS[0]}" >"$logs/$name.status"
	echo "# $name took $((SECONDS - start)) s"
}

# Here, so that no test waits for a build, or finds its messages among its own.
prepare() {
	local kernel package
	for kernel in stock test current; do
		"$root/tools/vm/module.sh" $kernel >/dev/null || failures+=("the module for $kernel")
	done
	"$root/tools/vm/kernel.sh" busybox >/dev/null || failures+=("the guest's busybox")
	"$root/tools/vm/kernel.sh" locking 6.1 >/dev/null || failures+=("the locks of Linux 6.1")
	"$root/build/locklab" check linux:mcs --arch arm64 --model sc --threads 2 >/dev/null ||
		failures+=("the headers of Linux for arm64")
	for package in libdpdk-dev 'libdpdk-dev arm64' 'libck-dev arm64' postgresql-server-dev-15; do
		# shellcheck disable=SC2086 # it may have a machine
		"$root/tools/vm/kernel.sh" package $package >/dev/null || failures+=("the headers of $package")
	done
}

# lane SUITE...: run each that no other lane has taken, and print it in one piece.
lane() {
	local suite text
	for suite; do
		mkdir "$logs/${suite##*/}.taken" 2>/dev/null || continue
		text=$(run_suite "$suite")
		flock "$logs" cat <<<"$text"
	done
}

# Suites that run real threads take turns. Those tagged "computes" get the time that is left over.
side_by_side() {
	local suite real=() computing=()
	for suite in "${suites[@]}"; do
		if grep -q '^# bats file_tags=.*\<computes\>' "$suite"; then
			computing+=("$suite")
		else
			real+=("$suite")
		fi
	done
	(renice -n 19 -p $BASHPID >/dev/null && lane "${computing[@]}") &
	lane "${real[@]}" "${computing[@]}"
	wait
}

suites=()
if [[ ${1:---long} == --long ]]; then
	if (($#)); then
		tags=(--filter-tags long)
	else
		tags=(--filter-tags '!long')
		suites=("$root"/tools/lint/lint.sh "$root"/tools/tests/*.tap)
	fi
	for suite in "$root"/tools/tests/*.bats; do
		[ "$(bats --count "${tags[@]}" "$suite")" = 0 ] || suites+=("$suite")
	done
	prepare
	side_by_side
else
	mapfile -t suites < <(readlink -f "$@")
	for suite in "${suites[@]}"; do run_suite "$suite"; done
fi
for suite in "${suites[@]}"; do count "${suite##*/}"; done

echo
((!${#failures[@]})) || printf 'FAILED %s\n' "${failures[@]}"
echo "$passed passed, ${#failures[@]} failed"
((!${#failures[@]}))
