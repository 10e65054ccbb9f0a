#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The manual shows what the command prints, and links to what exists.
# shellcheck disable=SC2016 # the backquotes are Markdown's

load common

PAGES=("$ROOT"/README.md "$ROOT"/docs/*.md)

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	performed=0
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

# The lines of Linux's files move from one of its updates to the next.
steady() { sed -E 's/ in [0-9.]+ s//; s/ +[0-9]+\.[0-9]{2} s  /  /; s/ +$//; s/(qspinlock\.c):[0-9]+/\1/g'; }

# perform COMMAND: leaves what it prints in $rest. Only bad usage is sure to be no example's outcome.
perform() {
	local status=0
	PATH=${LOCKLAB%/*}:$PATH bash -o pipefail -c "$1" >printed 2>&1 </dev/null 3>&- || status=$?
	rest=$'\n'$(steady <printed)$'\n' performed=$((performed + 1))
	[[ $status == [013] ]] && return
	echo "'$1' has ended with status $status:$rest"
	return 1
}

# The lines shown below a command come in its output, in that order. Root's run together in a guest.
follow_console() {
	local line rest
	if [[ $1 == '# '* ]]; then
		sed -n 's/^# //p' <<<"$1" >session
		perform 'locklab vm --add session -- "cd / && sh -e session" || exit 2'
	fi
	while IFS= read -r line; do
		if [[ $line == '$ '* ]]; then
			perform "${line#'$ '}"
		elif [[ $line && $line != '# '* && ! $line =~ ^\ *\.\.\.$ ]]; then
			line=$(steady <<<"$line")
			[[ $rest == *$'\n'"$line"$'\n'* ]] || {
				echo "'$line' is not in:$rest"
				return 1
			}
			rest=$'\n'${rest#*$'\n'"$line"$'\n'}
		fi
	done <<<"$1"
}

follow() {
	local line language='' block
	while IFS= read -r line; do
		case $language,$line in
		,'```'?*) language=${line#'```'} block='' ;;
		c,'```' | cpp,'```' | rust,'```' | text,'```') write_file "$block" ;;&
		diff,'```') change_file "$block" ;;&
		console,'```') follow_console "$block" ;;&
		*,'```') language='' ;;
		*) block+=$line$'\n' ;;
		esac
	done <"$1"
}

# bats test_tags=long
@test "docs: each example runs, and prints what is shown" {
	mkdir -p linux/kernel
	cp -r "$("$ROOT/tools/vm/kernel.sh" locking)/kernel/locking" linux/kernel
	for page in "${PAGES[@]}"; do
		echo "$page"
		follow "$page"
	done
	((performed >= $(cat "${PAGES[@]}" | grep -c '^\$ ') && performed > 0))
}

# The suites cli_install and, in the soak, install have those.
@test "docs: the commands that are no such examples only build and install" {
	sed -n '/^```sh$/,/^```$/{/^```/!p}' "${PAGES[@]}" >commands
	[ -s commands ]
	run -1 grep -vE '^(sudo )?(make|apt|tools/setup.sh|export) ' commands
	# No block is without its language.
	(($(cat "${PAGES[@]}" | grep -c '^```.') == $(cat "${PAGES[@]}" | grep -cx '```')))
}

# anchors PAGE: its headings, as links spell them.
anchors() { sed -n '/^```/,/^```$/d; s/^#\+ //p' "$1" | tr '[:upper:] ' '[:lower:]-' | tr -cd 'a-z0-9_\n-'; }

@test "docs: each link leads to a file and its heading, and the README leads to each page" {
	for page in "${PAGES[@]}"; do
		while IFS='#' read -r target anchor; do
			target=${page%/*}/${target:-${page##*/}}
			ls "$target"
			[ -z "$anchor" ] || grep -x "$anchor" <(anchors "$target") || { echo "no #$anchor" && false; }
		done < <(grep -oP '\]\(\K(?!https?:)[^)]+' "$page")
		[[ $page == */README.md ]] || has "(docs/${page##*/})" "$ROOT/README.md"
	done
}

@test "docs: beside the catalogue's page there are at most 20,000 words" {
	(($(cat "${PAGES[@]}" | wc -w) - $(wc -w <"$ROOT/docs/algorithms.md") <= 20000))
}
