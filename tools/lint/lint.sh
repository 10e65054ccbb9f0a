#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
#   lint.sh                   every check, with the results as TAP
#   lint.sh [--fix] FILE...   only the style of these files; --fix formats them first
#   lint.sh [--fix] --style   only the style, of all files
#
# What has passed is noted in build/lint by its content, and not checked again.
set -uo pipefail

root=$(readlink -f "$(dirname "$0")/../..")
architecture=tools/locklab/source/linux/arch
fix=false number=0 status=0
if [ "${1:-}" = --fix ]; then
	fix=true
	shift
fi

# check NAME COMMAND...
check() {
	local output
	number=$((number + 1))
	if output=$("${@:2}" 2>&1); then
		echo "ok $number $1"
	else
		echo "not ok $number $1"
		echo "# ${output//$'\n'/$'\n'# }"
		status=1
	fi
}

# each CHECK FILE...: file.sh on each of them that has not passed as it is now.
each() {
	local notes
	(($# > 1)) || return 0
	notes=build/lint/$1-$(cat tools/lint/{file.sh,exceptions} .clang-format .shellcheckrc | sha1sum | cut -c1-12)
	touch "$notes"
	sha1sum "${@:2}" | { grep -vxFf "$notes" || true; } | cut -c43- |
		xargs -rd'\n' -n1 -P"$(nproc)" tools/lint/file.sh "$1" "$notes"
}

check_style() {
	local file c=() shell=() python=()
	for file; do
		case $file in
		module/include/locklab/names.h | "$architecture/asm/atomic.h" | "$architecture/asm/cmpxchg.h") ;;
		*.[ch]) c+=("$file") ;;
		*.sh | *.bash | *.bats | *.tap | .ci/run) shell+=("$file") ;;
		*.py) python+=("$file") ;;
		esac
	done
	if $fix && ((${#c[@]})); then clang-format -i "${c[@]}"; fi
	check clang-format each format "${c[@]}"
	check "checkpatch --strict" each checkpatch "${c[@]}"
	check shellcheck each shellcheck "${shell[@]}"
	check flake8 each flake8 "${python[@]}"
}

names_are_current() {
	bash tools/lint/names.sh | diff - module/include/locklab/names.h &&
		bash tools/lint/names.sh atomic | diff - "$architecture/asm/atomic.h" &&
		bash tools/lint/names.sh cmpxchg | diff - "$architecture/asm/cmpxchg.h"
}

# Programs that other makefiles link are compiled too. Tests' specimens are wrong on purpose.
tools_are_clean() {
	local more sparse='sparse -Wsparse-error -Wno-universal-initializer'
	# sparse lacks these two builtins.
	sparse+=" -D'__builtin_setjmp(to)=!*(to)' -D'__builtin_longjmp(to,value)=__builtin_trap()'"
	# The C library would give a parameter a variable length.
	sparse+=' -D__STDC_NO_VLA__'
	mapfile -t more < <(find tools/bench tools/fuzz tools/tests/properties -name '*.c' \
		-printf 'build/lint/tools/objects/%p\n')
	env -u MAKEFLAGS -u MAKELEVEL make -s -k BUILD=build/lint/tools CFLAGS='-O2 -Werror' \
		CHECK="$sparse" tools "${more[@]/%.c/.o}"
}

# calls FOLDER: "USER HOME" for each two files there, by the objects that tools_are_clean has made.
# A name that several programs define is passed over.
calls() {
	local objects=build/lint/tools/objects/
	find "$1" -name '*.c' | sed "s|^|$objects|; s/c\$/o/" | grep -Fxf <(find $objects) | xargs nm -A -g |
		awk '{ sub(/:.*/, "", $1) } $2 == "U" { users[$3] = users[$3] " " $1; next } { home[$3] = $1; homes[$3]++ }
			END { for (name in home) if (homes[name] == 1) for (i = split(users[name], user, " "); i; i--) print user[i], home[name] }' |
		sed "s|$objects||g"
}

# The same for the headers that are included by a path from module or from tools/locklab.
includes() {
	grep -rE --include='*.[ch]' '^#include "\w+/' module tools/locklab |
		sed -E 's,:#include "([^"]*)".*, tools/locklab/\1,; s, tools/locklab/(harness|kernel)/, module/\1/,'
}

# tsort names a circle.
folders_have_no_circles() {
	{ calls tools/locklab && includes; } | sed -E 's,/[^/ ]*( |$),\1,g' | sort -u | tsort >/dev/null
}

searches_have_no_circles() { calls tools/locklab/check/search | tsort >/dev/null; }

module_is_clean() {
	LOCKLAB_KBUILD="W=1 KCFLAGS=-Werror KDOC_WERROR=1 ${*:2}" tools/vm/module.sh "$1"
}

files=()
for file; do
	[ "$file" = --style ] || files+=("$(realpath -e --relative-to="$root" -- "$file")") || exit 2
done
cd "$root" && mkdir -p build/lint || exit
((${#files[@]})) || mapfile -t files < <(find .ci kunit module tools -type f | sort)
CHECKPATCH=$(tools/vm/kernel.sh source)/scripts/checkpatch.pl || exit
export CHECKPATCH

check_style "${files[@]}"
if ((!$#)); then
	check "the generated headers are what names.sh prints" names_are_current
	check "the command passes gcc's warnings and sparse" tools_are_clean
	check "no folders use each other in a circle" folders_have_no_circles
	check "no files of the searches call each other in a circle" searches_have_no_circles
	check "the module passes W=1 on Linux 6.1" module_is_clean stock
	check "the module and its tests pass W=1 and sparse on Linux 6.12" \
		module_is_clean test C=1 CF=-Wsparse-error
	# That kernel has no KUnit, so the suites compile there and cannot link.
	check "the module and its tests pass W=1 on the current Linux" \
		module_is_clean current CONFIG_KUNIT=y KBUILD_MODPOST_WARN=1
fi
echo "1..$number"
((!status))
