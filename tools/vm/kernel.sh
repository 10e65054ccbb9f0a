#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Provide a guest kernel, and print the cache folder that holds it.
#
#   kernel.sh stock|test|debug|arm64   a folder with "image" and "build" (KDIR)
#   kernel.sh source                   the unpacked kernel source
#   kernel.sh busybox KERNEL           a static busybox for that guest
#   kernel.sh libraries                Jansson and libdw for arm64, to link against
#
# Nothing is written outside the cache, so how this machine boots never changes.
# shellcheck source=tools/vm/common.bash
. "$(dirname "$0")/common.bash"

configs=$root/kunit/configs
source_package=linux-source-6.12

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
			"$@" >&2
			touch .complete
		) 9>"$dir.lock"
	fi
	echo "$dir"
}

package_field() {
	dpkg-query -W -f "\${db:Status-Status} \${$2}" "$1" 2>/dev/null |
		sed -n 's/^installed //p' | grep . ||
		die "the Debian package $1 is not installed; 'apt-get install $1' adds it"
}

# download ARCH PACKAGE...: into this folder. If the machine's package lists lack one, private
# lists are fetched, which takes no root and leaves its architectures as they are.
download() {
	local apt=(apt-get -qq -o APT::Sandbox::User="$(id -un)" -o APT::Architecture="$1"
		-o APT::Architectures="$1" -o Dir::Cache="$PWD/.apt" -o Dir::State::status=/dev/null)
	shift
	say "downloading for the guest, without installing: $*"
	mkdir -p .apt/partial
	if ! "${apt[@]}" download "$@" 2>/dev/null; then
		apt+=(-o Dir::State::Lists="$PWD/.apt")
		{ "${apt[@]}" update && "${apt[@]}" download "$@"; } || return
	fi
	rm -r .apt
}

unpack_packages() {
	local deb
	download "$@" || die "cannot download ${*:2}"
	for deb in *.deb; do dpkg-deb -x "$deb" .; done
	rm ./*.deb
}

fetch_stock() {
	download amd64 "linux-image-$1" ||
		die "cannot download linux-image-$1; if Debian has replaced it, upgrade linux-headers-amd64"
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
	[ "$arch" != arm64 ] || image=arch/arm64/boot/Image
	local make=(make -s -C "$tree" O="$PWD/build" ARCH="$arch" CROSS_COMPILE="$(cross_prefix "$arch")")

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
	need_plain_cache
	tree=$(source_tree)
	key=$(grep -h CONFIG_ "${fragments[@]}" | sha256sum | cut -c1-12)
	provide "$cache/$1-${tree##*/source-}-$key" compile "$tree" "$2" "${fragments[@]}"
}

# Installing busybox-static would replace busybox, and rebuild the machine's initramfs.
find_busybox() {
	local arch=amd64 path
	[ "$1" != arm64 ] || arch=arm64
	if [ $arch = amd64 ] && path=$(command -v busybox) && ! ldd "$path" &>/dev/null; then
		echo "$path"
	else
		path=$(provide "$cache/busybox-$arch" unpack_packages $arch busybox-static)
		find "$path" -path '*/bin/busybox'
	fi
}

case ${1:-} in
busybox) find_busybox "${2:-}" ;;
libraries)
	provide "$cache/libraries-arm64" unpack_packages arm64 libjansson{4,-dev} libdw{1,-dev} \
		libelf{1,-dev} zlib1g liblzma5 libbz2-1.0 libzstd1
	;;
stock) stock ;;
source) source_tree ;;
test) built test x86_64 ;;
debug) built debug x86_64 debug ;;
arm64) built arm64 arm64 ;;
*)
	say "usage: kernel.sh stock|test|debug|arm64|source|libraries|busybox KERNEL"
	exit 2
	;;
esac
