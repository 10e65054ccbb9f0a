#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Provide a guest kernel, and print the cache folder that holds it.
#
#   kernel.sh stock|test|debug|arm64   a folder with "image" and "build" (KDIR)
#   kernel.sh source                   the unpacked kernel source
#
# Nothing is written outside the cache, so how this machine boots never changes.
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
configs=$here/../../kunit/configs
cache=${LOCKLAB_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/locklab}
source_package=linux-source-6.12

say() { echo "locklab: $*" >&2; }
die() {
	say "$*"
	exit 3
}

# provide FOLDER COMMAND...: fill FOLDER once, even with several callers. A
# folder that an interrupted call left half made lacks the stamp.
provide() {
	local dir=$1
	shift
	if [ ! -e "$dir/.complete" ]; then
		mkdir -p "$cache"
		(
			flock 9
			[ ! -e "$dir/.complete" ] || exit 0
			rm -rf "$dir"
			mkdir "$dir"
			cd "$dir"
			"$@" >&2
			touch .complete
		) 9>"$dir.lock"
	fi
	echo "$dir"
}

package_field() {
	dpkg-query -W -f "\${db:Status-Status} \${$2}" "$1" 2>/dev/null |
		sed -n 's/^installed //p' | grep . ||
		die "the Debian package $1 is not installed; 'make setup' installs it"
}

fetch_stock() {
	say "downloading Debian's kernel $1 for the guest; it is not installed"
	apt-get -qq -o APT::Sandbox::User="$(id -un)" download "linux-image-$1" ||
		die "cannot download linux-image-$1; run 'apt-get update' and upgrade linux-headers-amd64"
	dpkg-deb --fsys-tarfile linux-image-*.deb | tar -xO "./boot/vmlinuz-$1" >image
	rm linux-image-*.deb
	ln -s "/usr/src/linux-headers-$1" build
}

stock() {
	local release
	release=$(package_field linux-headers-amd64 Depends)
	release=${release#linux-headers-}
	release=${release%% *}
	provide "$cache/stock-$release" fetch_stock "$release"
}

unpack_source() {
	say "unpacking $source_package"
	tar -xf "/usr/src/$source_package.tar.xz" --strip-components=1
}

source_tree() {
	local version
	version=$(package_field $source_package Version)
	provide "$cache/source-${version//[^[:alnum:].]/-}" unpack_source
}

# compile SOURCE ARCH FRAGMENT...
compile() {
	local tree=$1 arch=$2 image=arch/x86/boot/bzImage option
	shift 2
	if [ "$arch" = arm64 ]; then
		image=arch/arm64/boot/Image
		export CROSS_COMPILE=aarch64-linux-gnu-
	fi
	local make=(env -u MAKEFLAGS -u MAKELEVEL make -s -C "$tree" O="$PWD/build" ARCH="$arch")

	say "compiling a guest kernel into $PWD; this takes some minutes, once"
	"${make[@]}" tinyconfig >/dev/null
	cat "$@" >>build/.config
	"${make[@]}" olddefconfig 2>/dev/null
	while read -r option; do
		grep -qx "$option" build/.config || die "this kernel cannot have $option"
	done < <(grep -h '^CONFIG_' "$@")
	"${make[@]}" -j"$(nproc)" "${image##*/}" modules
	ln -s "build/$image" image
}

# built NAME ARCH [FRAGMENT]
built() {
	local fragments=("$configs/common.config" "$configs/$2.config" ${3:+"$configs/$3.config"})
	local tree key
	tree=$(source_tree)
	key=$(grep -h CONFIG_ "${fragments[@]}" | sha256sum | cut -c1-12)
	provide "$cache/$1-${tree##*/source-}-$key" compile "$tree" "$2" "${fragments[@]}"
}

shopt -s inherit_errexit
case ${1:-} in
stock) stock ;;
source) source_tree ;;
test) built test x86_64 ;;
debug) built debug x86_64 debug ;;
arm64) built arm64 arm64 ;;
*)
	say "usage: kernel.sh stock|test|debug|arm64|source"
	exit 2
	;;
esac
