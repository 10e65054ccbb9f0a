#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# deb.sh BUILD: make the packages locklab and locklab-dkms in BUILD/deb, from BUILD/locklab.
set -euo pipefail
shopt -s inherit_errexit
umask 022

program=$1/locklab out=$1/deb
version=$("$program" --version) version=${version#locklab }
arch=$(dpkg --print-architecture) qemu=qemu-system-x86
[ "$arch" != arm64 ] || qemu='qemu-system-arm'
maintainer="${DEBFULLNAME:-The locklab project} <${DEBEMAIL:-root@localhost}>"

# dpkg-shlibdeps works only in what looks like a source package.
libraries_of() {
	mkdir -p "$out/stage/debian" "$out/stage/locklab/DEBIAN"
	touch "$out/stage/debian/control"
	(cd "$out/stage" && dpkg-shlibdeps -O "$@") | sed 's/^shlibs:Depends=//'
}

# pack NAME ARCHITECTURE, with the rest of the control file on stdin.
pack() {
	local tree=$out/stage/$1
	mkdir -p "$tree/DEBIAN" "$tree/usr/share/doc/$1"
	echo "locklab is under the GNU GPL, version 2: see /usr/share/common-licenses/GPL-2." \
		>"$tree/usr/share/doc/$1/copyright"
	{
		printf '%s\n' "Package: $1" "Version: $version" "Architecture: $2" \
			"Maintainer: $maintainer" "Priority: optional" \
			"Installed-Size: $(du -sk --apparent-size "$tree" | cut -f1)"
		cat
	} >"$tree/DEBIAN/control"
	(cd "$tree" && find usr -type f -exec md5sum {} + | sort -k2 >DEBIAN/md5sums)
	dpkg-deb --root-owner-group --build "$tree" "$out" >/dev/null
}

command_package() {
	local usr=$out/stage/locklab/usr libraries llvm other cross=
	LOCKLAB_TO=$usr tools/packaging/install.sh install "$program"
	rm "$usr/share/locklab/.installed"
	gzip -9n "$usr/share/man/man1/locklab.1"
	mkdir -p "$usr/share/doc/locklab"
	cp -r --no-preserve=mode docs "$usr/share/doc/locklab"
	libraries=$(libraries_of locklab/usr/bin/locklab locklab/usr/lib/locklab/locklab-lower)
	llvm=$(grep -oP 'libllvm\K[0-9]+' <<<"$libraries")
	for other in amd64 arm64 riscv64; do
		[ "$other" = "$arch" ] || cross+=", libc6-dev-$other-cross, libstdc++-12-dev-$other-cross"
	done
	pack locklab "$arch" <<-END
		Section: devel
		Depends: $libraries, clang-$llvm, llvm-$llvm, gcc, libc6-dev, make, gnuplot-nox | gnuplot
		Recommends: $qemu, linux-headers-$arch$cross
		Suggests: locklab-dkms, bc, bison, flex, rustc-web | rustc
		Description: run, check and compare busy-wait locks and barriers
		 Runs an algorithm on pinned threads, in a kernel module or natively, and
		 reports contention and violations. A checker explores every interleaving of
		 the same C file. The recommended packages are for the default engine, a VM,
		 and for checks of code for other machines.
	END
}

module_package() {
	local tree=$out/stage/locklab-dkms file
	local source=$tree/usr/src/locklab-$version
	mkdir -p "$source" "$tree/DEBIAN"
	cp -r "$out"/stage/locklab/usr/share/locklab/{Kbuild,module} "$source"
	sed "s/@VERSION@/$version/g" tools/packaging/dkms/dkms.conf >"$source/dkms.conf"
	for file in postinst prerm; do
		sed "s/@VERSION@/$version/g" "tools/packaging/dkms/$file.sh" >"$tree/DEBIAN/$file"
		chmod 755 "$tree/DEBIAN/$file"
	done
	# Not "all": the module needs a 64-bit kernel.
	pack locklab-dkms "$arch" <<-END
		Section: kernel
		Depends: dkms (>= 3.0)
		Suggests: locklab
		Description: kernel module that runs locks and barriers on pinned kthreads
		 DKMS builds the module for this machine's kernels. Nothing loads it until
		 root asks, with "modprobe locklab" or "locklab run --engine host".
	END
}

rm -rf "$out"
command_package
module_package
rm -r "$out/stage"
ls "$out"/*.deb
