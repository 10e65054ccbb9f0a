#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# manual.sh PROGRAM: print the manual page. Its section on each command is made
# from that command's --help, so the two cannot disagree.
set -euo pipefail
shopt -s inherit_errexit
program=$1

# An indented line starts an entry, with two spaces after its term. Deeper ones continue it.
help_to_roff() {
	sed 's/\\/\\e/g; s/-/\\-/g' | awk '
		function text(line) { sub(/^ +/, "", line); gsub(/\047/, "\\(aq", line); print "\\&" line }
		NR == 1 { sub(/^[Uu]sage: /, ""); usage = 1 }
		/^$/ { usage = 0; print ".PP"; next }
		usage { sub(/^ +/, ""); print ".B \"" $0 "\"\n.br"; next }
		/^  [^ ]/ {
			line = substr($0, 3)
			gap = match(line, /  +/) ? RSTART : length(line) + 1
			print ".TP\n.B \"" substr(line, 1, gap - 1) "\""
			if (gap <= length(line))
				text(substr(line, gap))
			next
		}
		/^   +[a-z0-9]+: / { print ".br" }
		{ text($0) }'
}

commands() {
	local name
	for name in $("$program" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p'); do
		echo ".SS $name"
		"$program" "$name" --help | help_to_roff
	done
}

version=$("$program" --version)
sections=$(commands)
sed "s/@VERSION@/$version/" "$(dirname "$0")/locklab.1.in" |
	sed -e '/^@COMMANDS@$/{r /dev/fd/3' -e 'd}' 3<<<"$sections"
