# SPDX-License-Identifier: GPL-2.0
# What the scripts that provide kernels and modules share.
# shellcheck disable=SC2034 # they use these variables
set -euo pipefail
shopt -s inherit_errexit

root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
home=~
cache=$(readlink -m "${LOCKLAB_CACHE:-${XDG_CACHE_HOME:-$home/.cache}/locklab}")

# A make that started this script must not pass its flags and variables to Kbuild.
unset MAKEFLAGS MAKELEVEL MFLAGS

say() { echo "locklab: $*" >&2; }

# On a full disk any step fails, each with a reason of its own that is not the cause.
need_room() {
	local kib inodes
	[ -n "${written:-}" ] && read -r kib inodes < <(df -k --output=avail,iavail "$written" | sed 1d) &&
		{ ((kib < 16384)) || [[ $inodes == 0 && $(stat -fc %c "$written") != 0 ]]; } || return 0
	say "the disk that holds $written is full; make room, or set LOCKLAB_CACHE to another folder"
	exit 3
}

die() {
	need_room
	say "$*"
	exit 3
}

# For what the user has asked for.
refuse() {
	say "$*"
	exit 2
}

make_folder() {
	{ mkdir -p "$1" && [ -w "$1" ]; } 2>/dev/null ||
		die "cannot write to $1; set LOCKLAB_CACHE to a folder of your own"
	written=$1
}

# Kbuild takes no path with white space, or with what make or a shell would interpret.
suits_kbuild() {
	[[ $1 != *[[:space:]\"\'\\\$\`\#%:\;,=\&\|\<\>\(\)*?\[\]]* ]]
}

need_plain_cache() {
	suits_kbuild "$cache" ||
		die "the kernel's build system cannot work in $cache; set LOCKLAB_CACHE to a plainer path"
}

# Print CROSS_COMPILE for a kernel's ARCH.
cross_prefix() {
	local machine=${1/arm64/aarch64}
	[ "$machine" = "$(uname -m)" ] || echo "$machine-linux-gnu-"
}

# The machine that a KDIR is for, as "uname -m" has it; nothing if no guest can be one.
machine_of() {
	if grep -qsx CONFIG_ARM64=y "$1/.config"; then
		echo aarch64
	elif grep -qsx CONFIG_X86_64=y "$1/.config"; then
		echo x86_64
	fi
}

debian_arch() {
	case $1 in
	x86_64) echo amd64 ;;
	aarch64) echo arm64 ;;
	*) die "guests are x86_64 or aarch64, and this machine is $1; use --engine native or host" ;;
	esac
}

digest() { sha1sum | cut -c1-12; }

# Run a long command so that a SIGTERM to this script, as when the caller dies, ends it too.
interruptibly() {
	local child status=0
	env --default-signal=INT "$@" &
	child=$!
	trap 'kill "$child"; wait; exit 3' TERM
	wait "$child" || status=$?
	trap - TERM
	return $status
}

# provide FOLDER COMMAND...: fill FOLDER once, even with several callers. A
# folder that an interrupted call left half made lacks the stamp.
provide() {
	local dir=$1
	shift
	if [ ! -e "$dir/.complete" ]; then
		make_folder "$cache"
		(
			flock 9
			[ ! -e "$dir/.complete" ] || exit 0
			rm -rf "$dir"
			mkdir "$dir"
			cd "$dir"
			set -E
			trap need_room ERR
			"$@" >&2
			touch .complete
		) 9>"$dir.lock"
	fi
	echo "$dir"
}
