#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The manual shows what the command prints, and links to what exists.

load common

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	compared=0
}

# A block of code that starts with "// NAME.c", or .cpp or .rs, or "# NAME.suite", is that file.
write_file() {
	[[ ${1%%$'\n'*} =~ ^[/#]+\ ([a-z_]+\.(c|cpp|rs|suite))$ ]] || return 0
	file=${BASH_REMATCH[1]}
	printf %s "$1" >"$file"
}

# A diff block changes the last such file.
change_file() {
	local text old new
	text=$(<"$file") old=$(sed -n 's/^[- ]//p' <<<"$1") new=$(sed -n 's/^[+ ]//p' <<<"$1")
	[[ $text == *"$old"* ]]
	printf '%s\n' "${text/"$old"/"$new"}" >"$file"
}

without_times() { sed -E 's/ in [0-9.]+ s//; s/ +[0-9]+\.[0-9]{2} s  /  /; s/ +$//'; }

# The lines shown below a command come in its output, in that order.
compare_console() {
	local line command='' rest
	while IFS= read -r line; do
		if [[ $line =~ ^\$\ (build/)?locklab\ ((check|fences|show|run\ .*--engine\ sim)\ [^|\>]*)$ ]]; then
			command=${BASH_REMATCH[2]}
			rest=$'\n'$(xargs "$LOCKLAB" <<<"$command" 2>&1 | without_times)$'\n'
		elif [[ $line == '$ '* ]]; then
			command=''
		elif [[ $command && $line && ! $line =~ ^\ *\.\.\.$ ]]; then
			[[ $rest == *$'\n'"$line"$'\n'* ]] || {
				echo "'locklab $command' does not print '$line' in:$rest"
				return 1
			}
			rest=$'\n'${rest#*$'\n'"$line"$'\n'}
			compared=$((compared + 1))
		fi
	done < <(without_times <<<"$1")
}

follow() {
	local line language='' block
	while IFS= read -r line; do
		case $language,$line in
		,'```'?*) language=${line#'```'} block='' ;;
		c,'```' | cpp,'```' | rust,'```' | text,'```') write_file "$block" ;;&
		diff,'```') change_file "$block" ;;&
		console,'```') compare_console "$block" ;;&
		*,'```') language='' ;;
		*) block+=$line$'\n' ;;
		esac
	done <"$1"
}

# bats test_tags=long
@test "docs: the examples of check, fences, show and sim are what the command prints" {
	for page in "$ROOT"/README.md "$ROOT"/docs/*.md; do
		echo "$page"
		follow "$page"
	done
	((compared > 0))
}

@test "docs: each link leads to a file, and the README leads to each page" {
	for page in "$ROOT"/README.md "$ROOT"/docs/*.md; do
		while read -r target; do
			ls "${page%/*}/$target"
		done < <(grep -oP '\]\(\K(?!https?:)[^)#]+' "$page")
		[[ $page == */README.md ]] || has "(docs/${page##*/})" "$ROOT/README.md"
	done
}
