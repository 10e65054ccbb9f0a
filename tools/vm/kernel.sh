#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Provide a guest kernel, and print the cache folder that holds it.
#
#   kernel.sh KERNEL            a folder with "image", "build" (KDIR) and "machine"
#   kernel.sh source            the unpacked kernel source
#   kernel.sh locking [SERIES]  that without drivers and the like; or the same of 6.1, or of current
#   kernel.sh debian FLAVOUR    Debian's Linux 6.12, such as rt-amd64, laid out as a built tree
#   kernel.sh busybox MACHINE   a root file system with busybox, for x86_64 or aarch64
#   kernel.sh package NAME [ARCH]
#                               a Debian package, unpacked; for this machine, or by Debian's name
#   kernel.sh libraries         Jansson and libdw for arm64, to link against
#
# KERNEL is default, stock, current, running, test, debug, arm64, clang, or a built tree's
# absolute path.
#
# Nothing is written outside the cache, so how this machine boots never changes.
# shellcheck source=tools/vm/common.bash
. "$(dirname "$0")/common.bash"

# shellcheck source=tools/vm/debian.bash
. "$root/tools/vm/debian.bash"
# shellcheck source=tools/vm/current.bash
. "$root/tools/vm/current.bash"
# shellcheck source=tools/vm/options.bash
. "$root/tools/vm/options.bash"

configs=$root/kunit/configs
source_package=linux-source-6.12

link_kernel() {
	ln -s "$1" image
	ln -s "$2" build
	machine_of "$2" >machine
}

# adopt IMAGE KDIR: a kernel that someone else has built. It is looked at anew each time.
adopt() {
	local machine
	machine=$(machine_of "$2")
	[ -n "$machine" ] || refuse "$2/.config has neither CONFIG_X86_64=y nor CONFIG_ARM64=y"
	check_options "$2" "$machine"
	[ -e "$2/Module.symvers" ] || refuse "$2 has no Module.symvers; run 'make modules' there"
	provide "$cache/adopted-$(echo "$machine $*" | digest)" link_kernel "$@"
}

tree() {
	local image=arch/x86/boot/bzImage
	[ -e "$1/.config" ] ||
		refuse "$1 has no .config; --kernel takes the folder that a kernel was built in"
	[ "$(machine_of "$1")" != aarch64 ] || image=arch/arm64/boot/Image
	[ -e "$1/$image" ] || [ -z "$(machine_of "$1")" ] ||
		refuse "$1 has no $image; run 'make ${image##*/} modules' there"
	adopt "$1/$image" "$1"
}

running() {
	local release kdir image
	release=$(uname -r)
	kdir=/lib/modules/$release/build
	[ -e "$kdir/.config" ] || die "the running kernel's headers are missing ($kdir);" \
		"install linux-headers-$release, linux-headers or kernel-devel"
	for image in "/lib/modules/$release/vmlinuz" /boot/{vmlinuz,Image}-"$release"; do
		[ ! -r "$image" ] || break
	done
	if [ -r "$image" ]; then
		adopt "$image" "$kdir"
	elif [ -e "/boot/vmlinuz-$release" ]; then
		die "only root can read /boot/vmlinuz-$release; run 'sudo chmod a+r' on it"
	else
		die "there is no /boot/vmlinuz-$release or /lib/modules/$release/vmlinuz; use --kernel DIR"
	fi
}

fetch_stock() {
	unpack_image "$1"
	ln -s "/usr/src/linux-headers-$1" build
	machine_of build >machine
}

stock() {
	local arch depends
	has_apt || die "the stock kernel is Debian's, and there is no apt here; use --kernel running"
	arch=$(debian_arch "$(uname -m)")
	depends=$(package_field "linux-headers-$arch" Depends)
	provide "$cache/stock-$(release_in "$depends")" fetch_stock "$(release_in "$depends")"
}

# Ubuntu has apt, but none of Debian's kernels.
default() {
	if has_apt && { grep -qsx 'ID=debian' /etc/os-release || (stock) &>/dev/null; }; then
		stock
	else
		say "there is no apt with Debian's kernels here, so the guest boots the running kernel"
		running
	fi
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

# The build system reads the Kconfig files of every folder, so those stay.
unpack_locks_of() {
	say "unpacking the core of $(basename "$1" .tar.xz)"
	tar -xf "$1" --strip-components=1 --exclude='*/boot/dts/*' --exclude='*.rst' --exclude='*.yaml' \
		--anchored --exclude='linux-source-*[0-9]/'{drivers,sound,net,fs}'/*.[ch]' \
		--exclude='linux-source-*[0-9]/tools/'{perf,testing}
	rm -rf usr/{src,share}
}

unpack_locking() {
	local archive=/usr/src/$1.tar.xz
	if [ ! -e "$archive" ]; then
		has_apt || die "Debian's kernel source is not installed, and there is no apt here"
		unpack_packages "$(debian_arch "$(uname -m)")" "$1"
		archive=.$archive
	fi
	unpack_locks_of "$archive"
}

# A lock needs a fifth of the tree. The cache follows the package, if that is installed.
locking() {
	local version whole
	version=$(package_field "$1" Version 2>/dev/null) || version=${1##*-}
	whole=$cache/source-${version//[^[:alnum:].]/-}
	if [ -e "$whole/.complete" ]; then
		echo "$whole"
	else
		provide "$cache/core-${whole##*/source-}" unpack_locking "$1"
	fi
}

# compile SOURCE ARCH FRAGMENT...
compile() {
	local tree=$1 arch=$2 image=arch/x86/boot/bzImage option
	shift 2
	[ "$arch" != arm64 ] || image=arch/arm64/boot/Image
	local make=(make -s -C "$tree" O="$PWD/build" ARCH="$arch" CROSS_COMPILE="$(cross_prefix "$arch")")
	! grep -qx CONFIG_CC_IS_CLANG=y "$@" || make+=(LLVM=1)

	say "compiling a guest kernel into $PWD; this takes some minutes, once"
	"${make[@]}" tinyconfig >/dev/null
	cat "$@" >>build/.config
	"${make[@]}" olddefconfig 2>/dev/null
	while read -r option; do
		grep -qx "$option" build/.config || die "this kernel cannot have $option"
	done < <(grep -h '^CONFIG_' "$@")
	"${make[@]}" -j"$(nproc)" "${image##*/}" modules
	ln -s "build/$image" image
	machine_of build >machine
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

# root_with BUSYBOX: a root file system here, with that program and any libraries that it needs.
root_with() {
	install -D -m 755 "$1" bin/busybox
	{ ldd "$1" 2>/dev/null | grep -o '/[^ ]*' || true; } | xargs -r cp -L --parents -t .
}

# Installing busybox-static would replace busybox, and rebuild the machine's initramfs.
fetch_busybox() {
	mkdir package
	(cd package && unpack_packages "$1" busybox-static)
	root_with "$(find package -path '*/bin/busybox' -type f)"
	rm -r package
}

# A distribution's ordinary busybox may lack commands, so that is the last choice.
find_busybox() {
	local arch path=''
	arch=$(debian_arch "$1")
	[ "$1" != "$(uname -m)" ] || path=$(command -v busybox) || true
	if [ -n "$path" ] && ! { has_apt && ldd "$path" &>/dev/null; }; then
		provide "$cache/root-$(stat -Lc '%n %s %Y' "$path" | digest)" root_with "$path"
	elif has_apt || [ -e "$cache/root-$arch/.complete" ]; then
		provide "$cache/root-$arch" fetch_busybox "$arch"
	else
		die "the guest needs a busybox for $1; install it, or put one on the path"
	fi
}

case ${1:-} in
busybox) find_busybox "${2:-$(uname -m)}" ;;
debian)
	need_plain_cache
	echo "$(provide "$cache/debian-6.12-$2" unpack_flavour "$2")/tree"
	;;
libraries)
	provide "$cache/libraries-arm64" unpack_packages arm64 libjansson{4,-dev} libdw{1,-dev} \
		libelf{1,-dev} zlib1g liblzma5 libbz2-1.0 libzstd1
	;;
package) provide "$cache/package-$2${3:+-$3}" unpack_packages "${3:-$(debian_arch "$(uname -m)")}" "$2" ;;
default | stock | current | running) "$1" ;;
/*) tree "$1" ;;
source) source_tree ;;
locking)
	if [ "${2:-}" = current ]; then
		current_locking
	else
		locking "linux-source-${2:-${source_package##*-}}"
	fi
	;;
test) built test x86_64 ;;
debug) built debug x86_64 debug ;;
arm64) built arm64 arm64 ;;
clang) built clang x86_64 clang ;;
*)
	refuse "usage: kernel.sh KERNEL|source|locking [SERIES]|libraries|debian FLAVOUR|package NAME|busybox MACHINE"
	;;
esac
