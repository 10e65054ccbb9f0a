#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Bring the tables of docs/algorithms.md up to date. Each stands between the lines
# "<!-- table NAME -->" and "<!-- end -->".
#
#   update.sh [short|long]     make that survey, by default the short one, and rewrite its tables
#   update.sh --print FILE     print the page as the survey in FILE would have it
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
page=$here/../../docs/algorithms.md

# The survey comes on standard input.
new_page() {
	jq -f "$here/tables.jq" | jq -j --rawfile page "$page" '
		reduce to_entries[] as {$key, $value} ($page;
			"<!-- table \($key) -->\n" as $mark | split($mark) |
			if length != 2 then error("the page needs one line \($mark)") else . end |
			.[0] + $mark + $value + "\n<!-- end -->" +
				(.[1] | split("<!-- end -->")[1:] | join("<!-- end -->")))'
}

if [ "${1:-}" = --print ]; then
	new_page <"$2"
else
	make -s -C "$here/../.." tools
	text=$("$here/survey.sh" "${1:-short}" | new_page)
	echo "$text" >"$page"
fi
