#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Print the compiler's options for the headers of a kernel's source, one a line.
#
#   headers.sh TREE PART              with locklab's architecture
#   headers.sh TREE PART ARCH CLANG   with the tree's own x86_64, arm64 or riscv64
#
# PART is the tree itself, or a copy of some of its files, which comes first.
# The tree is only read, and its configuration does not count. What a build would generate goes
# into the cache.
# shellcheck source=tools/vm/common.bash
. "$(dirname "$0")/common.bash"

tree=$1 part=$2 arch=${3:-} clang=${4:-}
script=$root/tools/vm/headers.sh
ours=$root/tools/locklab/source/linux

# Linux asks for these, and a machine without devices or user space has nothing to put into them.
blanks=(asm/{asm-offsets,auxvec,current,sigcontext,smp,unistd,vmalloc}.h
	generated/{asm-offsets,timeconst}.h)

# Each operation on per-CPU data that the generic header supplies where an architecture does not.
forget_percpu() {
	mkdir -p generated
	sed -n 's/^#ifndef \(\(raw\|this\)_cpu_\)/#undef \1/p' "$tree/include/asm-generic/percpu.h" \
		>generated/forget_percpu.h
}

write_version() {
	local version patch sub
	read -r version patch sub < <(sed -nE 's/^(VERSION|PATCHLEVEL|SUBLEVEL) = //p' "$tree/Makefile" | xargs)
	mkdir -p linux
	cat >linux/version.h <<-END
		#define KERNEL_VERSION(a, b, c) (((a) << 16) + ((b) << 8) + ((c) > 255 ? 255 : (c)))
		#define LINUX_VERSION_CODE KERNEL_VERSION($version, $patch, $sub)
	END
}

# What Kbuild does for an architecture that lacks a header: it takes the generic one.
wrap_generic() {
	local header
	mkdir -p asm/vdso uapi/asm generated
	for header in "$tree"/include/{,uapi/}asm-generic/{,vdso/}*.h; do
		[ ! -e "$header" ] || echo "#include <asm-generic/${header##*/asm-generic/}>" >"asm/${header##*/asm-generic/}"
	done
	for header in "$tree"/include/uapi/asm-generic/*.h; do
		echo "#include <uapi/asm-generic/${header##*/}>" >"uapi/asm/${header##*/}"
	done
	for header in "${blanks[@]}"; do : >"$header"; done
	echo '#define RQ_nr_pinned 0' >generated/rq-offsets.h
	forget_percpu
	write_version
}

for_our_architecture() {
	local key generated
	key=$({ cd "$tree" && echo include/{,uapi/}asm-generic/* && head -n 5 Makefile &&
		cat include/asm-generic/percpu.h "$script"; } | digest)
	generated=$(provide "$cache/headers-$key" wrap_generic)
	printf -- '-I%s\n' "$ours/arch" "$generated"
}

# link_all FOLDER NAME...: to each entry of that folder of the tree, but for those names.
link_all() {
	local entry
	mkdir -p "source/$1"
	for entry in "$tree/$1"/*; do
		[[ " ${*:2} " == *" ${entry##*/} "* ]] || ln -s "$entry" "source/$1/"
	done
}

# Kbuild refuses a tree that has been built in, so it sees one without the traces of that.
link_clean_tree() {
	link_all . include arch
	link_all include config generated
	link_all arch "$folder"
	link_all "arch/$folder" include
	link_all "arch/$folder/include" generated
}

# The options of tinyconfig, with several CPUs. One that the user defines stays as it is.
prepare() {
	local make=(make -s -C source O="$PWD/build" ARCH="$folder" CC="$clang" LLVM_IAS=1) program
	for program in make gcc flex bison bc perl; do
		command -v $program >/dev/null ||
			die "the headers for $arch are generated with $program; install it"
	done
	say "generating the headers of $tree for $arch; this takes half a minute, once"
	link_clean_tree
	{
		"${make[@]}" tinyconfig &&
			printf 'CONFIG_%s\n' {64BIT,ARCH_RV64I,MMU,SMP,BUG}=y NR_CPUS=32 >>build/.config &&
			"${make[@]}" olddefconfig && interruptibly "${make[@]}" -j"$(nproc)" prepare0
	} &>log || die "the build system of $tree has failed for $arch: $(tail -n 5 log)"
	cp -r build/include/generated .
	cp -r "build/arch/$folder/include/generated/"{asm,uapi} .
	sed -E '/UNINLINE/d; s/^#define (\w+) .*/#ifndef \1\n&\n#endif/' \
		build/include/generated/autoconf.h >generated/autoconf.h
	grep -m1 -oP '^(saved)?cmd_.*' build/kernel/.bounds.s.cmd | xargs -n1 |
		{ grep -E '^-D' | grep -v 'KBUILD_' || true; } >options
	forget_percpu
	rm -rf source build log
}

# Whatever a patch does to other files, the same is generated; so copies of a tree share it.
inputs_of_build() {
	local file
	cd "$tree"
	for file in Makefile {init,kernel,arch}/Kconfig* include/asm-generic/{Kbuild,percpu.h} \
		"arch/$folder/"{K*,Makefile,tools/*,include/{,uapi/}asm/{Kbuild,cpufeatures.h}} "$script"; do
		[ ! -f "$file" ] || printf '%s\0' "$file"
	done | xargs -0 cat
}

for_its_architecture() {
	local -A folders=([x86_64]=x86 [arm64]=arm64 [riscv64]=riscv)
	local folder=${folders[$arch]} key generated
	[ -e "$tree/arch/$folder/Kconfig" ] || refuse "$tree has no arch/$folder/Kconfig; name a whole tree"
	need_plain_cache
	key=$({ echo "$arch $clang" && inputs_of_build; } | digest)
	generated=$(provide "$cache/headers-$arch-$key" prepare)
	printf -- '-I%s\n' {"$part","$tree"}/"arch/$folder/include" "$generated" \
		"$tree/arch/$folder/include/uapi" "$generated/"{generated/,}uapi
	cat "$generated/options"
}

if [ -n "$arch" ]; then for_its_architecture; else for_our_architecture; fi
printf -- '-I%s\n' {"$part","$tree"}/include "$tree/include/uapi" "$part"
# A file there includes its neighbours, so the folder is taken whole or not at all.
[ -e "$part/kernel/locking" ] || echo "-I$tree"
# Then there is no call into kernel/locking/spinlock.c.
printf -- '-DCONFIG_INLINE_%s\n' SPIN_TRYLOCK_BH \
	{SPIN,READ,WRITE}_{TRYLOCK,{,UN}LOCK{,_BH,_IRQ},LOCK_IRQSAVE,UNLOCK_IRQRESTORE}
! grep -qs -e -fms-extensions "$tree"/{Makefile,init/Kconfig} || echo -fms-extensions
