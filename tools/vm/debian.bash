# SPDX-License-Identifier: GPL-2.0
# For kernel.sh: Debian's packages, unpacked into the current folder and never installed.

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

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
	say "downloading, without installing: $*"
	mkdir -p .apt/partial
	if ! "${apt[@]}" download "$@" 2>/dev/null; then
		apt+=(-o Dir::State::Lists="$PWD/.apt")
		{ "${apt[@]}" update && "${apt[@]}" download "$@"; } || return
	fi
	rm -r .apt
}

unpack_downloads() {
	local deb
	for deb in *.deb; do dpkg-deb -x "$deb" . || die "cannot unpack $deb"; done
	rm ./*.deb
}

unpack_packages() {
	download "$@" || die "cannot download ${*:2}"
	unpack_downloads
}

# unpack_image RELEASE [SUFFIX]: its kernel, as the file "image".
unpack_image() {
	download "${1##*-}" "linux-image-$1${2:-}" ||
		die "cannot download linux-image-$1; if Debian has replaced it, upgrade linux-headers-${1##*-}"
	dpkg-deb --fsys-tarfile linux-image-*.deb | tar -xO "./boot/vmlinuz-$1" >image
	rm linux-image-*.deb
}

# The release that a metapackage's "Depends" stands for.
release_in() {
	local release=${1#linux-headers-}
	echo "${release%% *}"
}

# unpack_flavour FLAVOUR: installing these headers would bring their image into /boot.
unpack_flavour() {
	local arch=${1##*-} release common image=arch/x86/boot/bzImage
	[ "$arch" = amd64 ] || image=arch/arm64/boot/Image
	# The metapackages lag behind until Debian has signed the new images.
	common=$(apt-cache pkgnames linux-headers-6.12. | sed -n 's/^linux-headers-\(.*-common\)$/\1/p' |
		sort -V | tail -n 1)
	[ -n "$common" ] || die "apt knows no headers of Linux 6.12; run 'apt-get update'"
	release=${common%-common}-$1
	[[ $1 != rt-* ]] || common+=-rt
	unpack_packages "$arch" "linux-headers-$release" "linux-headers-$common"
	unpack_packages "$(debian_arch "$(uname -m)")" "linux-kbuild-${release%"-$1"}"
	ln -s "usr/src/linux-headers-$release" tree
	sed -i "s| /usr/src/| $PWD/usr/src/|" tree/Makefile
	unpack_image "$release" -unsigned
	install -D -m 644 image "tree/$image"
	rm image
}
