#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# file.sh CHECK NOTES FILE: one check of one file, for lint.sh. A pass is added to NOTES.
set -euo pipefail
check=$1 notes=$2 file=$3

# The types of checkpatch's messages that tools/lint/exceptions waives for this file.
waived() {
	local type patterns pattern
	while read -r type patterns; do
		read -ra patterns <<<"$patterns"
		for pattern in "${patterns[@]}"; do
			# shellcheck disable=SC2053 # it is a pattern
			[[ $file != $pattern ]] || printf '%s,' "$type"
		done
	done < <(grep '^[A-Z]' tools/lint/exceptions)
}

case $check in
format) command=(clang-format --dry-run -Werror --ferror-limit=3) ;;
checkpatch)
	command=(perl "$CHECKPATCH" --no-tree --strict --terse --no-summary --show-types
		--ignore "$(waived)" --file)
	;;
shellcheck) command=(shellcheck --format=gcc) ;;
flake8) command=(flake8 --max-line-length=100) ;;
esac

note=$(sha1sum "$file")
if ! output=$("${command[@]}" "$file" 2>&1); then
	echo "$output"
	exit 1
fi
echo "$note" >>"$notes"
