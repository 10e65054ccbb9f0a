#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What each instruction does, against this CPU for x86-64 and against QEMU for the others.
# bats file_tags=computes

load common
load check/files

HERE=$BATS_TEST_DIRNAME/check/instructions
TABLES=$ROOT/tools/locklab/lower/assembly
AS_INIT=(--init 'main()' --shared 'int w' --lock 'while (__atomic_exchange_n(&w, 1, 5))'
	--unlock '__atomic_store_n(&w, 0, 5)' --threads 2 --model sc)

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	LLVM=$("$("$ROOT/tools/llvm.sh")" --bindir)
}

# machine ARCH: how to compile for it, and to run that.
machine() {
	case $1 in
	x86_64) TARGET=(--target=x86_64-linux-gnu -mno-red-zone) EMULATOR=() ;;
	arm64) TARGET=(--target=aarch64-linux-gnu -march=armv8.7-a) EMULATOR=(qemu-aarch64 -cpu max) ;;
	riscv64)
		TARGET=(--target=riscv64-linux-gnu -mno-relax
			-march=rv64gc_zba_zbb_zbs_zihintpause_zihintntl_zicbop"${2:-}")
		EMULATOR=(qemu-riscv64 -cpu rv64)
		;;
	esac
}

# run_really ARCH SEED [SHARE [GROUP...]]: makes cases.c, and digests.h from a run of it.
run_really() {
	machine "$1"
	"$HERE/generate.py" program "$@" >cases.c
	"$LLVM/clang" "${TARGET[@]}" -DREAL -I "$HERE" -ffreestanding -nostdlib -static -fuse-ld=lld \
		cases.c -o real
	"${EMULATOR[@]}" ./real >digests.h
	[ "$(wc -l <digests.h)" = "$(grep -c '^VARIABLE\|^CONSTANT' cases.c)" ]
}

# agrees ARCH OPTION...: or else it shows the case that differs.
agrees() {
	checks 0 cases.c -I . -I "$HERE" --arch "$@" && return
	local line
	line=$(grep -Poh 'cases\.c:\K\d+' "$OUT" "$ERR" | head -n 1)
	sed -n "${line:-1}p" cases.c
	return 1
}

@test "each name in the tables of instructions has a case, or is stated to have none" {
	local row arch table spelling
	for row in 'x86_64 x86 -Mintel' 'arm64 arm64 --mattr=+all,+v8.7a' 'riscv64 riscv --mattr=+c'; do
		read -r arch table spelling <<<"$row"
		machine "$arch" _zacas_zabha_zicond_zawrs_zalasr
		"$HERE/generate.py" listing "$arch" >all.s
		"$LLVM/clang" "${TARGET[@]}" -w -c all.s
		"$LLVM/llvm-objdump" -d --no-show-raw-insn --no-leading-addr "$spelling" all.o >all.txt
		exits 0 "$HERE/generate.py" untested "$arch" "$TABLES/$table.c" <all.txt
		diff /dev/null "$OUT"
	done
	[ "$(grep -vw rolw all.txt | "$HERE/generate.py" untested riscv64 "$TABLES/riscv.c")" = rolw ]
}

# bats test_tags=long
@test "a sample of the cases gives what the machines give, and a wrong digest is noticed" {
	for arch in x86_64 arm64 riscv64; do
		run_really $arch 1 4
		agrees $arch "${AS_INIT[@]}"
	done
	run_really riscv64 1 50
	sed -i '$s/0x/1 ^ 0x/' digests.h
	refuses 3 'init fails the assertion' check cases.c -I . -I "$HERE" --arch riscv64 "${AS_INIT[@]}"
}

# bats test_tags=long
@test "all cases give what the machines give" {
	for arch in x86_64 arm64 riscv64; do
		run_really $arch "${SEED:-2}"
		agrees $arch "${AS_INIT[@]}"
	done
}

# bats test_tags=long
@test "atomic instructions give the same as steps of a thread, under each machine's model" {
	local row n
	for row in 'x86_64 1 28 exchanges' 'arm64 1 80 atomics exclusives' 'riscv64 1 30 atomics'; do
		# shellcheck disable=SC2086
		run_really $row
		[ -s digests.h ]
		for ((n = $(wc -l <digests.h); n--; )); do
			agrees "${row%% *}" --program -D ONLY=$n
		done
	done
}
