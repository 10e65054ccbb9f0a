#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The long tests.
#
#   soak.sh                    every part: each .bats file in this folder
#   soak.sh PART [PATTERN]     one part, or only its tests whose names match
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
parts=("$here"/*.bats)
if [ $# -gt 0 ]; then
	if [ ! -e "$here/$1.bats" ]; then
		echo "soak.sh: no part is called '$1'; there are $(basename -s .bats "${parts[@]}" | xargs)" >&2
		exit 2
	fi
	parts=("$here/$1.bats")
fi

make -s -C "$here/../.." tools
[ $# -lt 2 ] || exec bats --tap --timing --filter "$2" "${parts[@]}"
exec "$here/../tests/run.sh" "${parts[@]}"
