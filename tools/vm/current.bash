# SPDX-License-Identifier: GPL-2.0
# For kernel.sh: the newest Linux that Debian has, with the compiler that it was built by.
# shellcheck disable=SC2154 # kernel.sh has the cache
#
# It is in the backports of a later release than this machine's. apt reads that release with
# sources and lists of its own, and its packages are unpacked into a scratch root in the cache.

suite=trixie
lists=$cache/lists-$suite
days_between_looks=7

# in_suite apt-get|apt-cache ARGUMENT...
in_suite() {
	"$1" -qq -o APT::Sandbox::User="$(id -un)" -o Dir::State="$lists" -o Dir::Cache="$lists" \
		-o Dir::State::status=/dev/null -o Dir::Etc::SourceList="$lists/sources.list" \
		-o Dir::Etc::SourceParts=/dev/null -o Dir::Etc::Preferences=/dev/null \
		-o Dir::Etc::PreferencesParts=/dev/null \
		-o Acquire::Languages=none -o APT::Default-Release="$suite-backports" "${@:2}"
}

# The mirror that this machine takes its own release from.
debian_mirror() {
	# shellcheck disable=SC2016 # apt expands it
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p | grep . ||
		die "apt knows no mirror of Debian, which has the current kernel; run 'apt-get update'"
}

# Note in "release" which kernel is the newest.
look_at_suite() {
	local mirror depends
	mirror="[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(debian_mirror)"
	say "looking for the newest Linux in Debian's $suite-backports"
	mkdir -p "$lists/lists/partial"
	printf 'deb %s %s main\n' "$mirror" "$suite" "$mirror" "$suite-backports" >"$lists/sources.list"
	in_suite apt-get update --error-on=any >&2 || return
	depends=$(in_suite apt-cache show --no-all-versions "linux-headers-$(debian_arch "$(uname -m)")" |
		grep -o 'linux-headers-[0-9][^ ]*' | sed -n 1p) || return
	release_in "$depends" >"$lists/release"
}

# Without a network, the kernel that was the newest at the last look serves.
current_release() {
	has_apt || die "the current kernel is Debian's, and there is no apt here; use --kernel DIR"
	make_folder "$lists"
	(
		flock 9
		[ -s "$lists/release" ] && [ -z "$(find "$lists/release" -mtime +$days_between_looks)" ] ||
			look_at_suite || [ -s "$lists/release" ] ||
			die "cannot read Debian's $suite-backports"
	) 9>"$lists/lock"
	cat "$lists/release"
}

# The lists are soon out of date, and a mirror keeps no old packages.
unpack_from_suite() {
	say "downloading from $suite-backports, without installing: $1${2:+, and what builds modules for it}"
	in_suite apt-get download "$@" || {
		rm -f "$lists/release"
		die "cannot download from $suite-backports; the next try reads its lists anew"
	}
	unpack_downloads
}

# needs_of PACKAGE: it, and all that apt would install for it on an empty machine.
needs_of() {
	in_suite apt-get -s --no-install-recommends install "$1" | sed -n 's/^Inst \([^ ]*\).*/\1/p'
}

# Put a script in the place of each program, which runs it with the suite's own C library.
use_own_libraries() {
	local libraries loader program
	libraries=$PWD/usr/lib/$(uname -m)-linux-gnu
	loader=$(echo "$libraries"/ld-linux-*.so.?)
	find "$PWD"/usr/{bin,libexec,lib/linux-kbuild-*} -type f -executable ! -name '*.so*' -print0 |
		while read -rd '' program; do
			[ "$(head -c 4 "$program" | tr -d '\0')" = $'\x7fELF' ] || continue
			mv "$program" "$program.elf"
			# shellcheck disable=SC2016 # the script expands these
			printf '#!/bin/sh\nexec %s --library-path %s --argv0 "$0" %s "$@"\n' \
				"$loader" "$libraries" "$program.elf" >"$program"
			chmod +x "$program"
		done
}

# fetch_current RELEASE
fetch_current() {
	local headers=usr/src/linux-headers-$1 packages
	packages=$(needs_of "linux-headers-$1")
	# shellcheck disable=SC2086 # one word for each
	unpack_from_suite "linux-binary-$1" $packages
	use_own_libraries
	sed -i "s|\([ =]\)/usr/src/|\1$PWD/usr/src/|" "$headers/Makefile"
	ln -s "$PWD/usr/bin" "$headers/toolchain"
	link_kernel "$(find . -type f -name 'vmlinuz*' -print -quit)" "$headers"
}

current() {
	local release
	need_plain_cache
	release=$(current_release)
	provide "$cache/current-$release" fetch_current "$release"
}

fetch_current_locking() {
	unpack_from_suite "$1"
	unpack_locks_of "usr/src/$1.tar.xz"
}

current_locking() {
	local release
	release=$(current_release)
	provide "$cache/core-$release" fetch_current_locking \
		"linux-source-$(grep -oE '^[0-9]+\.[0-9]+' <<<"$release")"
}
