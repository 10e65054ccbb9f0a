#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the guest's shell expands these
# Guests with the user's own kernel, and of other shapes.
load common
load cli/common

# The folder in which the test kernel was compiled: a built tree like any other.
built_tree() { echo "$("$ROOT/tools/vm/kernel.sh" test)/build"; }

# A path with everything but apt and dpkg, on a machine that runs Debian's stock kernel from FOLDER.
pretend_to_run() {
	local stock
	stock=$("$ROOT/tools/vm/kernel.sh" stock)
	mkdir bin "$1"
	ln -s "$stock/image" "$1/vmlinuz"
	ln -s "$stock/build" "$1"
	ln -s /usr/bin/* bin
	rm -f bin/{apt,dpkg}* bin/{uname,busybox}
	cp "$("$ROOT/tools/vm/kernel.sh" busybox)/bin/busybox" bin
	# As a folder of /lib/modules, this release is FOLDER.
	printf '#!/bin/sh\n[ "$1" != -r ] || exec echo ../../..%s\nexec /bin/uname "$@"\n' "$1" >bin/uname
	chmod +x bin/uname
}

# bats test_tags=long
@test "--kernel DIR boots a built tree, with a file of one's own" {
	sound_lock >mine.c
	ln -s "$(built_tree)" linux
	exits 0 "$LOCKLAB" run mine.c --kernel linux/ --duration 20ms --json
	holds ".machine.kernel == \"$(<linux/include/config/kernel.release)\""
}

@test "a tree that cannot be a guest is refused, with what it lacks" {
	refuses 2 '--kernel no/tree: No such file' run tas --kernel no/tree
	refuses 2 'did you mean running?' run tas --kernel runing
	mkdir -p linux/arch/x86/boot
	refuses 2 'linux has no .config' run tas --kernel linux
	sed '/CONFIG_DEVTMPFS=/d; s/CONFIG_SERIAL_8250=y/CONFIG_SERIAL_8250=m/' "$(built_tree)/.config" >linux/.config
	refuses 2 "has no arch/x86/boot/bzImage; run 'make bzImage modules'" run tas --kernel linux
	touch linux/arch/x86/boot/bzImage
	refuses 2 'needs CONFIG_DEVTMPFS=y CONFIG_SERIAL_8250=y, which' run tas --kernel linux
	{ cat "$(built_tree)/.config" && echo CONFIG_MODULE_SIG_FORCE=y; } >linux/.config
	refuses 2 'needs CONFIG_MODULE_SIG_FORCE=n' vm --kernel linux -- true
	cp "$(built_tree)/.config" linux
	refuses 2 'has no Module.symvers' sweep tas --kernel linux
}

# bats test_tags=long
@test "without apt the guest boots the running kernel, and says so unless asked to" {
	pretend_to_run "$PWD/host"
	PATH=$PWD/bin exits 0 "$LOCKLAB" run tas --duration 5ms --json
	has 'so the guest boots the running kernel' "$ERR"
	holds '.verdict == "pass"'
	PATH=$PWD/bin exits 0 "$LOCKLAB" vm --kernel running --cpus 1 -- insmod /locklab.ko </dev/null
	[ ! -s "$ERR" ]
	PATH=$PWD/bin refuses 3 'there is no apt here; use --kernel running' run tas --kernel stock
	rm host/vmlinuz
	PATH=$PWD/bin refuses 3 'there is no /boot/vmlinuz-' run tas --kernel running
	rm host/build
	PATH=$PWD/bin refuses 3 "the running kernel's headers are missing" run tas --kernel running
}

# bats test_tags=long
@test "threads go to cores, siblings or nodes first, in the module and natively" {
	tree_for_guest "$PWD/tree"
	exits 0 "$LOCKLAB" vm --cpus 2x2x2 --add tree/. -- 'for engine in host native; do
		for setting in seed=1 placement=siblings placement=nodes cpus=1-3,5; do
			LOCKLAB_MODULE=/locklab.ko locklab run tas --engine $engine --threads 6 \
				--mode bench --duration 1ms --set $setting --json
		done; done' </dev/null
	jq -r '[.per_thread[] | "\(.cpu)/\(.core)/\(.node)"] | join(" ")' "$OUT" >places
	for _ in host native; do
		echo 0/0/0 2/2/0 4/4/1 6/6/1 1/0/0 3/2/0
		echo 0/0/0 1/0/0 2/2/0 3/2/0 4/4/1 5/4/1
		echo 0/0/0 4/4/1 2/2/0 6/6/1 1/0/0 5/4/1
		echo 1/0/0 2/2/0 5/4/1 3/2/0 1/0/0 2/2/0
	done | diff - places
	refuses 2 'expected a count or NODESxCORESxSIBLINGS' vm --cpus 2x2
	refuses 2 'placement=sockets: expected cores, siblings or nodes' run tas --set placement=sockets
}
