#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# bench.sh [PART [ARGUMENT...]]: measure locklab against its targets, and say
# which are met. Each part is a script in parts/. Run it on an idle machine.
set -euo pipefail
cd "$(dirname "$0")/../.."

parts=(native module sim waits checker speedup hardware growth compare)
if (($#)); then
	[ -e "tools/bench/parts/$1.sh" ] || {
		echo "usage: $0 [PART [ARGUMENT...]], where PART is one of: ${parts[*]}" >&2
		exit 2
	}
	parts=("$1")
fi

make -s -f Makefile -f tools/bench/bench.mk bench-programs
export LC_ALL=C LOCKLAB=$PWD/build/locklab
SCRATCH=$(mktemp -d)
export SCRATCH
trap 'rm -rf "$SCRATCH"' EXIT

for part in "${parts[@]}"; do
	printf '\n== %s\n' "$part"
	bash -euo pipefail "tools/bench/parts/$part.sh" "${@:2}" ||
		echo "MISSED: the part '$part' could not be measured"
done | tee "$SCRATCH/log"

if ((${#parts[@]} > 1)); then
	printf '\n== targets\n'
	grep -E '^(met|MISSED|SHORT): ' "$SCRATCH/log"
fi
! grep -q '^MISSED: ' "$SCRATCH/log"
