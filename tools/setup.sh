#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# setup.sh TARGET: install the Debian packages that "make TARGET" lacks. On
# another system, list what is missing. It removes nothing, and installs nothing
# that has a say in how the machine boots.
set -euo pipefail

# Each need is PACKAGE:SIGN. The sign, a program or a file, finds it on other systems.
tools=(make:make gcc:gcc libc6-dev:/usr/include/stdio.h libjansson-dev:/usr/include/jansson.h
	libdw-dev:/usr/include/elfutils/libdw.h)
# Any LLVM from 19 on serves the checker, but Debian's Rust writes that of the newest.
newest_llvm=22 oldest_llvm=19
llvm=("clang-$newest_llvm:clang-$newest_llvm" "llvm-$newest_llvm-dev:llvm-config-$newest_llvm")
checker=()
[ -n "$("${BASH_SOURCE[0]%/*}/llvm.sh")" ] || checker=("${llvm[@]}")
# The headers for "check --arch", of each machine but this one.
cross=()
for machine in amd64:x86_64 arm64:aarch64 riscv64:riscv64; do
	root=/usr/${machine#*:}-linux-gnu
	[ "${machine#*:}" = "$(uname -m)" ] ||
		cross+=("libc6-dev-${machine%:*}-cross:$root/include/stdio.h"
			"libstdc++-12-dev-${machine%:*}-cross:$root/include/c++/*/atomic")
done
# Elsewhere than on Debian the guest boots the running kernel, so the sign is that one's headers.
headers=/lib/modules/$(uname -r)/build
guest=(qemu-system-x86:qemu-system-x86_64 "linux-headers-amd64:$headers")
[ "$(uname -m)" != aarch64 ] ||
	guest=(qemu-system-arm:qemu-system-aarch64 "linux-headers-arm64:$headers")
source_package=linux-source-6.12
kernel=("$source_package:/usr/src/$source_package.tar.xz" xz-utils:xz flex:flex bison:bison
	bc:bc perl:perl libelf-dev:/usr/include/gelf.h)
peer=libck-dev:/usr/include/ck_spinlock.h
lint=(clang-format:clang-format shellcheck:shellcheck flake8:flake8 sparse:sparse "$peer")
tests=(bats:bats jq:jq procps:pgrep python3:python3 gnuplot-nox:gnuplot chromium:chromium
	time:/usr/bin/time 'fonts-dejavu-core:/usr/share/fonts/*/[dD]eja[vV]u*' groff-base:groff
	dpkg-dev:dpkg-shlibdeps rustc-web:/usr/bin/rustc cargo-web:/usr/bin/cargo libtbb-dev:/usr/include/oneapi/tbb.h
	libboost-dev:/usr/include/boost/version.hpp)
emulator=(qemu-user:qemu-aarch64 "lld-$newest_llvm:ld.lld-$newest_llvm")
arm64=(gcc-aarch64-linux-gnu:aarch64-linux-gnu-gcc qemu-system-arm:qemu-system-aarch64
	libc6-dev-arm64-cross:/usr/aarch64-linux-gnu/include/stdio.h)

say() { echo "locklab: $*" >&2; }

die() {
	say "$*"
	exit 3
}

case ${1:-} in
tools) needs=() ;;
check) needs=("${checker[@]}") ;;
run) needs=("${checker[@]}" "${guest[@]}") ;;
lint) needs=("${checker[@]}" "${guest[@]}" "${kernel[@]}" "${lint[@]}") ;;
test) needs=("${llvm[@]}" "${guest[@]}" "${kernel[@]}" "${lint[@]}" "${tests[@]}" "${cross[@]}"
	"${emulator[@]}") ;;
soak) needs=("${llvm[@]}" "${guest[@]}" "${kernel[@]}" "${tests[@]}" "${arm64[@]}" kmod:kmod git:git clang:clang
	lld:ld.lld llvm:llvm-ar debootstrap:/usr/sbin/debootstrap) ;;
bench) needs=("${checker[@]}" "${guest[@]}" "${kernel[@]}" jq:jq time:/usr/bin/time gnuplot-nox:gnuplot "$peer") ;;
fuzz) needs=(clang:clang libclang-rt-dev:clang gnuplot-nox:gnuplot) ;;
deb) needs=("${checker[@]}" dpkg-dev:dpkg-shlibdeps) ;;
*)
	say "usage: setup.sh tools|check|run|lint|test|soak|bench|fuzz|deb"
	exit 2
	;;
esac

on_debian() {
	grep -qsx 'ID=debian' /etc/os-release && command -v apt-get >/dev/null
}

# Only "check --arch" needs these, so their lack stops nothing on another system.
if [[ $1 == @(check|run|lint|soak|bench) ]] && on_debian; then
	needs+=("${cross[@]}" flex:flex bison:bison bc:bc)
fi

is_there() {
	if on_debian; then
		[[ $(dpkg-query -W -f '${db:Status-Status} ' "${1%%:*}" 2>/dev/null) =~ (^| )installed ]]
	else
		command -v "${1#*:}" >/dev/null || compgen -G "${1#*:}" >/dev/null
	fi
}

missing=()
for need in "${tools[@]}" "${needs[@]}"; do
	is_there "$need" || [[ " ${missing[*]} " == *" ${need%%:*} "* ]] || missing+=("${need%%:*}")
done
((${#missing[@]})) || exit 0
on_debian || die "set-up is automatic on Debian only. Missing here, by Debian's names: ${missing[*]}"

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0)
install=(install -y --no-install-recommends --no-remove)
if ((EUID)); then
	command -v sudo >/dev/null ||
		die "there is no sudo. As root, run: apt-get ${install[*]} ${missing[*]}"
	apt=(sudo "${apt[@]}")
fi

# add [APT OPTION...] PACKAGE...
add() {
	local plan boot
	plan=$(LC_ALL=C apt-get -s "${install[@]}" "$@") ||
		die "apt cannot install them. It needs Debian 12"
	if boot=$(grep -E '^Inst (linux-image-|initramfs-tools|dracut|grub)' <<<"$plan"); then
		die "that would change how this machine boots, so it is left to you: $boot"
	fi
	"${apt[@]}" -q "${install[@]}" "$@" >/dev/null || die "apt failed to install them"
}

# Debian 12 has Linux 6.12 and the newest LLVM only in its security archive, which a minimal system
# does not list. The archive lies beside the main one. The machine's own sources stay as they are.
add_from_security() {
	local mirror options
	# shellcheck disable=SC2016 # apt expands it
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' | sed -n 1p)
	[ -n "$mirror" ] || die "apt lacks these, which are in Debian 12's bookworm-security: $*"
	say "apt's sources lack bookworm-security; taking these from there: $*"
	list=$(mktemp --suffix .list)
	trap 'rm -f "$list"' EXIT
	printf 'deb %s\n' "${mirror%/}-security bookworm-security main" "$mirror bookworm main" >"$list"
	options=(-o Dir::Etc::SourceList="$list" -o Dir::Etc::SourceParts=- -o APT::Get::List-Cleanup=0)
	"${apt[@]}" -q update "${options[@]}" >&2 || die "add bookworm-security to apt's sources"
	add "${options[@]}" "$@"
}

say "the target '$1' needs these Debian packages; installing them with ${apt[0]/env/apt-get}: ${missing[*]}"
"${apt[@]}" -q update >&2 || say "cannot update the package lists; going on with the old ones"
listed=() unlisted=()
for package in "${missing[@]}"; do
	if [[ $package != @($source_package|*-$newest_llvm|*-$newest_llvm-dev) ]] || apt-cache show "$package" &>/dev/null; then
		listed+=("$package")
	elif [[ $package != "$source_package" && $1 != @(test|soak) ]]; then
		listed+=("${package/$newest_llvm/$oldest_llvm}")
	else
		unlisted+=("$package")
	fi
done
((!${#listed[@]})) || add "${listed[@]}"
((!${#unlisted[@]})) || add_from_security "${unlisted[@]}"
