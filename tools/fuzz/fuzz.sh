#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# fuzz.sh [SECONDS [TARGET...]]: build the libFuzzer targets and run each for so
# long, 30 s unless told. What they learn, and any input that fails, is kept in
# build/fuzz.
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${1:-30}
[[ $seconds =~ ^[1-9][0-9]*$ ]] || {
	echo "usage: $0 [SECONDS [TARGET...]]" >&2
	exit 2
}
targets=("${@:2}")
if ((!${#targets[@]})); then
	mapfile -t targets < <(basename -s .c tools/fuzz/targets/*.c)
fi

# Each line of a sample is a seed: a record for the readers of results, a value for the rest.
seed() {
	case $1 in
	results | page)
		split -l 1 tools/tests/results/version-1.jsonl "$2/line-"
		split -l 3 tools/tests/results/version-1.jsonl "$2/lines-"
		head -n 1 tools/tests/results/version-1.jsonl | iconv -t UTF-16 >"$2/wide"
		;;
	rewrite) cp module/algorithms/locks/*.c tools/tests/check/as_is.bash "$2" ;;
	*) split -l 1 tools/fuzz/seeds.txt "$2/line-" ;;
	esac
}

make -s -f Makefile -f tools/fuzz/fuzz.mk "${targets[@]/#/build/fuzz/bin/}"
status=0
for target in "${targets[@]}"; do
	corpus=build/fuzz/corpus/$target log=build/fuzz/$target.log
	mkdir -p "$corpus"
	seed "$target" "$corpus"
	if "build/fuzz/bin/$target" "$corpus" -max_total_time="$seconds" -timeout=20 \
		-artifact_prefix="build/fuzz/$target-" >"$log" 2>&1; then
		awk -v target="$target" '$2 == "DONE" {
			printf "%-11s %9d inputs, %4d edges, no fault\n", target, substr($1, 2), $4 }' "$log"
	else
		tail -n 40 "$log"
		echo "$target FAILED; the whole log is $log"
		status=1
	fi
done
exit $status
