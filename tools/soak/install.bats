#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the scratch system's shell expands these
# Set-up and installation on a minimal Debian 12. These need root, or sudo, and Debian's archive.
load ../tests/common
load ../tests/cli/common

scratch=$ROOT/tools/soak/scratch.sh

setup_file() {
	"$scratch" make "$BATS_FILE_TMPDIR/source"
	"$scratch" copy "$BATS_FILE_TMPDIR/source" "$BATS_FILE_TMPDIR/packages"
}

teardown_file() {
	"$scratch" remove "$BATS_FILE_TMPDIR/source"
	"$scratch" remove "$BATS_FILE_TMPDIR/packages"
}

# inside SYSTEM USER LINE
inside() {
	"$scratch" enter "$BATS_FILE_TMPDIR/$1" "${@:2}"
}

clone='[ -d locklab ] || git clone -q file:///srv/locklab.git; cd locklab'
apt='DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends'

# What the packages recommend comes too, but not all that those recommend in turn.
# They depend on the LLVM that they were built with, and the tests' is in bookworm-security.
install_packages() {
	! inside packages root 'command -v locklab' || return 0
	cp "$LOCKLAB"{,-sim.so,-lower} .
	(cd "$ROOT" && tools/packaging/deb.sh "$BATS_TEST_TMPDIR")
	tar -c deb | inside packages root 'tar -x -C /srv'
	inside packages root 'sed -En "s|/? bookworm main|-security bookworm-security main|p" \
		/etc/apt/sources.list >/etc/apt/sources.list.d/security.list'
	inside packages root "apt-get -qq update
		$apt /srv/deb/*.deb $(dpkg-deb -f deb/locklab_*.deb Recommends | tr -d ,)"
}

@test "make run sets up a system that has only git and make, and leaves its boot alone" {
	exits 0 inside source root "$clone; make run"
	has "installing them" "$ERR"
	grep -E '^ +ticket +pass' "$OUT"
	grep -E '^ +peterson_no_fence +violation' "$OUT"
	grep -E '^ +set_then_check +stall' "$OUT"
	has "peterson_no_fence under tso" "$OUT"
	[ -z "$(inside source root 'find /boot -type f; find .cache -name .config')" ]
}

@test "installed from a clone that is then deleted, it serves a user who is not root" {
	inside source root "$clone; tools/setup.sh run; $apt gnuplot-nox; make install; rm -r ~/locklab"
	inside source user bash <"$BATS_TEST_DIRNAME/install/use.sh"
	inside source root "$clone; make uninstall"
	[ -z "$(inside source root 'find /usr/local -type f')" ]
}

@test "the packages bring all that they need, and serve a user who is not root" {
	install_packages
	inside packages user bash <"$BATS_TEST_DIRNAME/install/use.sh"
}

@test "in a guest, the host engine loads the module that DKMS built, and runs a file" {
	install_packages
	"$ROOT/tools/tests/cli/vocabulary.sh" bits >vocabulary.c
	lock_with 'l->absent = 1;' >wrong.c
	tar -c ./*.c -C "$BATS_TEST_DIRNAME/install" host.sh | inside packages user 'tar -x'
	# Emulated, the guest would take many minutes to fill this cache.
	inside packages user '/usr/share/locklab/tools/vm/module.sh stock'
	exits 0 inside packages user 'tar -cf /tmp/system.tar -C / --exclude={doc,man,locale,perl*,qemu*,lto*} \
			--exclude={llvm*,libLLVM*,libclang*,{aarch64,riscv64}-linux-gnu} \
			bin lib lib64 sbin usr etc/alternatives home/user/.cache
		locklab vm --memory 3072 --timeout 20m --add={/tmp/system.tar,host.sh,vocabulary.c,wrong.c} \
			-- sh /host.sh' </dev/null
	has "wrong.c:9" "$ERR"
	jq -s . "$OUT" >results
	holds 'map([.algorithm, .verdict, .machine.engine]) ==
		[["ticket", "pass", "host"], ["vocabulary", "pass", "host"]]' results
}

@test "removing the packages leaves no module behind" {
	install_packages
	inside packages root 'find /lib/modules -name "locklab.ko*" | grep updates/dkms'
	inside packages root 'dpkg --purge locklab locklab-dkms'
	[ -z "$(inside packages root 'find /usr /var/lib/dkms -name "locklab*"')" ]
}
