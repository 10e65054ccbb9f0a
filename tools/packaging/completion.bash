# SPDX-License-Identifier: GPL-2.0
# Bash completion for locklab. It asks the command for its subcommands, options and algorithms.

_locklab_algorithms() {
	"$1" list 2>/dev/null | awk 'NR > 1 { print $1 }'
}

# _locklab_values PROGRAM COMMAND OPTION: fails if OPTION takes no value.
_locklab_values() {
	local help
	help=$("$1" "$2" --help 2>/dev/null)
	grep -qE -- "^  $3 [^ ]" <<<"$help" || return
	case $3 in
	--engine) echo vm host native sim ;;
	--kernel) echo stock current running test debug arm64 ;;
	--mode) echo torture bench ;;
	--model) echo sc tso weak c11 armv8 armv8-2025 rvwmo ;;
	--arch) echo x86_64 arm64 riscv64 ;;
	--format) echo html table csv ktap ;;
	--set) "$1" run --help | sed -n 's/^  \([a-z_]*=\).*/\1/p' ;;
	esac
}

_locklab() {
	local program=${1/#\~\//$HOME/} word=$2 option=$3 command=${COMP_WORDS[1]} words files=
	local sources='*.[chSs] *.cc *.cpp *.cxx *.hh *.hpp *.rs *Cargo.toml' pattern patterns
	COMPREPLY=()
	# Bash makes three words of --engine=native.
	[ "$option" != = ] || option=${COMP_WORDS[COMP_CWORD - 2]}
	[ "$word" != = ] || word=

	if ((COMP_CWORD == 1)) || [ "$command" = help ]; then
		words="$("$program" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p') --help --version"
	elif [ "$option" = lock ]; then
		words=$(_locklab_algorithms "$program")
	elif [ "$option" = -std ]; then
		words='gnu11 gnu17 gnu23 c++17 c++20 c++23 2018 2021 2024'
	elif [ "$option" = -include ]; then
		words='' files='*'
	elif [[ $option == --?* ]] && words=$(_locklab_values "$program" "$command" "$option"); then
		[[ ! $option =~ ^--(add|output|suite|sarif|compile-commands)$ ]] || files='*'
	elif [[ $word == -* ]]; then
		words="$("$program" "$command" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\|-std=\|-include\).*/\1/p') --help"
	else
		case $command in
		show | run | check | fences | sweep) words=$(_locklab_algorithms "$program") files=$sources ;;
		report | compare) files='*' ;;
		esac
	fi

	mapfile -t COMPREPLY < <(
		compgen -W "$words" -- "$word"
		read -ra patterns <<<"$files"
		for pattern in "${patterns[@]}"; do
			compgen -f -X "!$pattern" -- "$word"
		done
		[ "$files" != "$sources" ] || compgen -d -- "$word"
	)
	if [ -n "$files" ]; then
		compopt -o filenames
	elif [[ ${COMPREPLY[0]:-} == *= ]]; then
		compopt -o nospace
	fi 2>/dev/null
	return 0
}

complete -F _locklab locklab
