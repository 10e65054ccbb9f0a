#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the guest's shell expands these
# The guest, and the engines vm and host. The host is a guest too.
load common
load cli/common

vm=(vm --kernel test --memory 256)

@test "a command gets its arguments, files and input, and gives back its streams and status" {
	mkdir -p folder/below
	printf '%b' "$(printf '\\%03o' {0..255})" >bytes
	for _ in {1..40}; do cat bytes; done >folder/below/data
	exits 42 "$LOCKLAB" "${vm[@]}" --cpus 1 --append 'extra=1' --add folder/ -- sh -c '
		sleep 1000 &
		cat - /folder/below/data
		echo "$1 $(nproc) $(grep -o extra=. /proc/cmdline)" >&2
		exit 42' sh "it's \$HOME" <folder/below/data
	cat folder/below/data folder/below/data | cmp - "$OUT"
	[ "$(tail -n 1 "$ERR")" = "it's \$HOME 1 extra=1" ]
}

# bats test_tags=long
@test "a guest that hangs, stops or logs a warning fails with its log" {
	refuses 3 "the guest hangs" "${vm[@]}" --cpus 1 --timeout 100ms -- sleep 1000
	refuses 3 "Kernel panic" "${vm[@]}" --cpus 1 --append rdinit=/bin/busybox -- true
	refuses 3 "reported: WARNING: on purpose" "${vm[@]}" --cpus 1 -- \
		'echo "<4>just before" >/dev/kmsg; echo "<4>WARNING: on purpose" >/dev/kmsg'
	has "just before" "$ERR"
}

@test "a boot that meets QEMU's stale breakpoint is made once more, and no other is" {
	qemu=qemu-system-$(uname -m)
	mkdir bin
	cat >"bin/$qemu" <<-END
		#!/bin/sh
		echo >>boots
		[ "\$(wc -l <boots)" -gt "\$FAILING" ] && exec $(command -v "$qemu") "\$@"
		echo "Oops: \$TRAP: 0000 [#1] SMP"
	END
	chmod +x "bin/$qemu"
	export PATH=$PWD/bin:$PATH
	TRAP=int3 FAILING=1 exits 0 "$LOCKLAB" "${vm[@]}" --cpus 1 -- true
	has 'booting again' "$ERR"
	rm boots
	TRAP=int3 FAILING=2 refuses 3 'reported: Oops: int3' "${vm[@]}" --cpus 1 -- true
	rm boots
	TRAP=general FAILING=1 refuses 3 'reported: Oops: general' "${vm[@]}" --cpus 1 -- true
}

@test "the guest has no network, and Ctrl-C leaves no QEMU and no temporary file" {
	mkdir tmp
	TMPDIR=$PWD/tmp in_background run tas --kernel test --duration 1h
	eventually pgrep -P "$PID" qemu-system
	qemu=$(pgrep -P "$PID" qemu-system)
	tr '\0' ' ' <"/proc/$qemu/cmdline" | grep -e '-nic none'
	kill -INT "$PID"
	eventually is_gone "$qemu"
	rmdir tmp
}

# bats test_tags=long
@test "a file of one's own runs in the module, even under a built-in name" {
	folder=$'caf\xc3\xa9 \'$(x)" ;\xe9'
	mkdir "$folder"
	echo '#define FOREVER for (;;) cpu_relax()' >"$folder/beside.h"
	{
		printf '\xef\xbb\xbf#include "beside.h" /* P\xe9rez */\n'
		lock_with 'FOREVER;' | sed 's/mine/ticket/g'
	} | sed 's/$/\r/' >"$folder/my lock.c"
	exits 1 "$LOCKLAB" run "$folder/my lock.c" --kernel test --duration 20ms --json
	holds '[.algorithm, .verdict, .machine.engine] == ["ticket", "stall", "vm"]'
	holds '.stalled[0].where == "my lock.c:10"'
	mv "$OUT" vm.json
	exits 1 "$LOCKLAB" run "$folder/my lock.c" --engine native --duration 20ms --json
	diff <(jq keys_unsorted vm.json) <(jq keys_unsorted "$OUT")
}

# bats test_tags=long
@test "a file that crashes or does not compile never reaches a kernel" {
	lock_with 'WRITE_ONCE(*l->nowhere, 1);' >null.c
	refuses 3 "crashed at null.c:9" run null.c --kernel test
	lock_with 'l->absent = 1;' >wrong.c
	refuses 2 "wrong.c:9" run wrong.c --kernel test
}

# The test kernel is too small for the command, and checks no signatures.
# bats test_tags=long
@test "the host engine runs, cleans up after itself, and explains what is in its way" {
	tree_for_guest "$PWD/tree"
	exits 0 "$LOCKLAB" vm --add tree/. --add "$BATS_TEST_DIRNAME/cli/host.sh" -- \
		sh /host.sh </dev/null
	holds '.verdict == "pass" and .machine.engine == "host" and .operations > 0'
}
