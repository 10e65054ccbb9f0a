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
guest=(qemu-system-x86:qemu-system-x86_64 'linux-headers-amd64:/usr/src/linux-headers-*-amd64')
kernel=(linux-source-6.12:/usr/src/linux-source-6.12.tar.xz xz-utils:xz flex:flex bison:bison
	bc:bc perl:perl libelf-dev:/usr/include/gelf.h)
lint=(clang-format:clang-format shellcheck:shellcheck sparse:sparse)
tests=(bats:bats jq:jq procps:pgrep python3:python3 gnuplot-nox:gnuplot chromium:chromium
	'fonts-dejavu-core:/usr/share/fonts/*/[dD]eja[vV]u*' groff-base:groff)
arm64=(gcc-aarch64-linux-gnu:aarch64-linux-gnu-gcc qemu-system-arm:qemu-system-aarch64
	libc6-dev-arm64-cross:/usr/aarch64-linux-gnu/include/stdio.h)
deb=(dpkg-dev:dpkg-shlibdeps)

say() { echo "locklab: $*" >&2; }

die() {
	say "$*"
	exit 3
}

case ${1:-} in
tools) needs=() ;;
run) needs=("${guest[@]}") ;;
lint) needs=("${guest[@]}" "${kernel[@]}" "${lint[@]}") ;;
test) needs=("${guest[@]}" "${kernel[@]}" "${lint[@]}" "${tests[@]}") ;;
soak) needs=("${guest[@]}" "${kernel[@]}" "${tests[@]}" "${arm64[@]}" "${deb[@]}" kmod:kmod) ;;
bench) needs=("${guest[@]}" "${kernel[@]}" jq:jq time:/usr/bin/time gnuplot-nox:gnuplot
	libck-dev:/usr/include/ck_spinlock.h) ;;
fuzz) needs=(clang:clang libclang-rt-dev:clang gnuplot-nox:gnuplot) ;;
deb) needs=("${deb[@]}") ;;
*)
	say "usage: setup.sh tools|run|lint|test|soak|bench|fuzz|deb"
	exit 2
	;;
esac

on_debian() {
	grep -qsx 'ID=debian' /etc/os-release && command -v apt-get >/dev/null
}

is_there() {
	if on_debian; then
		[[ $(dpkg-query -W -f '${db:Status-Status} ' "${1%%:*}" 2>/dev/null) =~ (^| )installed ]]
	else
		command -v "${1#*:}" >/dev/null || compgen -G "${1#*:}" >/dev/null
	fi
}

missing=()
for need in "${tools[@]}" "${needs[@]}"; do
	is_there "$need" || missing+=("${need%%:*}")
done
((${#missing[@]})) || exit 0
on_debian || die "set-up is automatic on Debian only. Missing here, by Debian's names: ${missing[*]}"

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0)
install=(install -y --no-install-recommends --no-remove "${missing[@]}")
if ((EUID)); then
	command -v sudo >/dev/null || die "there is no sudo. As root, run: apt-get ${install[*]}"
	apt=(sudo "${apt[@]}")
fi

say "'make $1' needs these Debian packages; installing them with ${apt[0]/env/apt-get}: ${missing[*]}"
"${apt[@]}" -q update >&2 || say "cannot update the package lists; going on with the old ones"
plan=$(LC_ALL=C apt-get -s "${install[@]}") ||
	die "apt cannot install them. It needs Debian 12 on x86-64, with bookworm-security among its sources"
if boot=$(grep -E '^Inst (linux-image-|initramfs-tools|dracut|grub)' <<<"$plan"); then
	die "that would change how this machine boots, so it is left to you: $boot"
fi
"${apt[@]}" -q "${install[@]}" >/dev/null || die "cannot install: ${missing[*]}"
