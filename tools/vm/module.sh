#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Build a module against a kernel, and print where it is.
#
#   module.sh KERNEL                       a folder with locklab.ko and Module.symvers
#   module.sh KERNEL FILE.c [OPTION...]    that algorithm as a module NAME.ko, preprocessed in NAME.i
#   module.sh --compiler KERNEL            the compiler for such modules
#
# The options are -IDIR, -DNAME[=VALUE], -UNAME, -includeFILE and -std=STANDARD;
# from a project's build also -isystemDIR, -iquoteDIR, -idirafterDIR, -imacrosFILE and -fNAME;
# --text=PATH, a copy of the file to use in its place;
# --part=PATH, preprocessed C that needs no kernel header, of which several can take its place;
# and for those --bounds, which checks the indexes of arrays, and --own-char, the platform's char.
#
# A file that compiles and must not be loaded is refused. With --refusal=PATH as the first argument
# that is no failure: the reason goes there, and nothing is printed.
#
# KERNEL is a KDIR, or a name that kernel.sh knows. Linux 6.1 can only build a
# module beside its source, so the source is mirrored. LOCKLAB_KBUILD adds
# arguments for make, such as W=1, and gets a mirror of its own.
# shellcheck source=tools/vm/common.bash
. "$(dirname "$0")/common.bash"

kbuild() {
	local arguments=("${extra[@]}") prefix=''
	case $(machine_of "$kdir") in
	aarch64) prefix=$(cross_prefix arm64) && arguments+=(ARCH=arm64 CROSS_COMPILE="$prefix") ;;
	x86_64) prefix=$(cross_prefix x86_64) && arguments+=(ARCH=x86_64 CROSS_COMPILE="$prefix") ;;
	esac
	# Or else nm loads the linker plugin of each installed LLVM, for each object.
	grep -qsx CONFIG_CC_IS_CLANG=y "$kdir/.config" ||
		arguments=(NM="${prefix}nm --plugin /dev/null" "${arguments[@]}")
	# A module needs its kernel's compiler. What LOCKLAB_KBUILD says comes later, and wins.
	if grep -qsx CONFIG_CC_IS_CLANG=y "$kdir/.config" && [[ ${extra[*]} != *LLVM=* ]]; then
		arguments=(CC=clang "${arguments[@]}")
		! grep -qx CONFIG_LD_IS_LLD=y "$kdir/.config" || arguments[0]=LLVM=1
	fi
	# A kernel of another suite brings its own.
	[ ! -d "$kdir/toolchain" ] || local -x PATH=$kdir/toolchain:$PATH
	# BTF needs the kernel's vmlinux, and without it every build would say so.
	interruptibly make -s -j"$(nproc)" -C "$kdir" "${arguments[@]}" \
		CONFIG_DEBUG_INFO_BTF_MODULES= "$@" modules >&2 9>&-
}

compiler() {
	local machine
	machine=$(machine_of "$kdir")
	if grep -qsx CONFIG_CC_IS_CLANG=y "$kdir/.config"; then
		echo clang
	else
		echo "$(cross_prefix "${machine:-$(uname -m)}")gcc"
	fi
}

list_sources() {
	cd "$root"
	find Kbuild module kunit -type f \( -name '*.[ch]' -o -name Kbuild -o -name '*.mk' \) -print0 |
		xargs -0 sha1sum | LC_ALL=C sort -k2
}

# Go by content: an upgrade can bring files that are older than the last build.
mirror_sources() {
	local old=$work/mirrored new=$work/wanted
	echo "$1" >"$new"
	touch "$old"
	mkdir -p "$work/source"
	{ grep -vxFf "$new" "$old" || true; } | cut -c43- | (cd "$work/source" && xargs -rd'\n' rm -f)
	{ grep -vxFf "$old" "$new" || true; } | cut -c43- |
		(cd "$root" && xargs -rd'\n' cp --no-preserve=mode --parents -t "$work/source")
	mv "$new" "$old"
}

# A rename replaces each file, since another caller may be reading it.
publish() {
	cp "$1" "$2.new"
	mv "$2.new" "$2"
}

build_locklab() {
	local sources file
	sources=$(list_sources)
	stamp=$({ echo "$sources" && stat -Lc '%Y %s' "$kdir/Module.symvers"; } | digest)
	[ "$(cat "$work/stamp" 2>/dev/null)" != "$stamp" ] || return 0

	say "building the module for $(basename "${kdir%/build}")"
	rm -rf "$work/stamp" "$work/files"
	mirror_sources "$sources"
	kbuild M="$work/source" || die "the module does not build against $kdir"
	mkdir -p "$work/out"
	for file in "$work"/source/{*.ko,Module.symvers}; do
		publish "$file" "$work/out/${file##*/}"
	done
	echo "$stamp" >"$work/stamp"
}

# The copy lacks any byte-order mark, and keeps the user's path for messages.
copy_file() {
	local name=${1//\\/\\\\}
	name=${name//\"/\\\"}
	printf '#line 1 "%s"\n' "${name//$'\n'/\\n}"
	LC_ALL=C sed '1s/^\xef\xbb\xbf//' <"$2"
}

# update FILE: from standard input. Its time stays unless its text changes.
update() {
	cat >"$1.new"
	cmp -s "$1.new" "$1" || mv "$1.new" "$1"
}

# Folders are reached through links, and macros through the text, since Kbuild takes few characters.
lay_out_file() {
	local option text=$1 macros='' headers='' folders=0 flags=''
	ln -sfn "${path%/*}/" "$dir/beside"
	for option in "${@:2}"; do
		case $option in
		--text=*) text=${option#*=} ;;
		-D*)
			[[ $option == *=* ]] || option+='=1'
			option=${option#-D}
			macros+="#define ${option/=/ }"$'\n'
			;;
		-U*) macros+="#undef ${option#-U}"$'\n' ;;
		-std=* | -f*) flags+=" $option" ;;
		-include* | -imacros*)
			option=${option#-i??????}
			if [ -e "$option" ]; then
				option=$(readlink -f -- "$option") folders=$((folders + 1))
				ln -sfn "${option%/*}/" "$dir/folder$folders"
				option=$dir/folder$folders/${option##*/}
			fi
			headers+="#include \"$option\""$'\n'
			;;
		-I* | -isystem* | -iquote* | -idirafter*)
			[[ $option =~ ^(-I|-isystem|-iquote|-idirafter)(.*)$ ]]
			folders=$((folders + 1))
			ln -sfn "$(readlink -m -- "${BASH_REMATCH[2]}")/" "$dir/folder$folders"
			flags+=" ${BASH_REMATCH[1]}$dir/folder$folders"
			;;
		esac
	done
	{ printf %s "$macros$headers" && copy_file "$1" "$text"; } | update "$dir/locklab_file.c"
	cat >"$dir/Kbuild" <<-END
		obj-m := locklab_file.o
		ccflags-y := -iquote $dir/beside -I$work/source/module/include
		ccflags-y += -I$work/source/module/include/libc -I$work/source/module/algorithms$flags
		ccflags-y += \$(call cc-option,-ftrack-macro-expansion=0)
		ccflags-y += \$(call cc-option,-fno-canonical-system-headers)
		ccflags-y += -Wno-declaration-after-statement
		ccflags-y += \$(if \$(file <$dir/callee),,-DLOCKLAB_SELF_CONTAINED)
		ccflags-y += \$(patsubst %,-DLOCKLAB_CALLEE='"%"',\$(file <$dir/blocker))
		always-y := locklab_file.i
		\$(obj)/locklab_file.i: \$(obj)/locklab_tags.h
		locklab_algorithms := locklab_file.o
		include $work/source/module/tags.mk
	END
}

# Kbuild includes a header of its own in every file. Its guard keeps that from these.
# Without it, a cold function is not aligned as ftrace needs.
lay_out_parts() {
	local option parts=0 flags='-w -std=gnu11 -fgnu89-inline -D__LINUX_COMPILER_TYPES_H'
	local dialect='' removed="\$(CC_FLAGS_FTRACE)"
	if [[ " $* " == *' --own-char '* && " $* " != *' -funsigned-char '* ]]; then
		removed+=' -funsigned-char'
	else
		flags+=' -funsigned-char'
	fi
	[[ " $* " != *' --bounds '* ]] || flags+=' -fsanitize=bounds'
	for option; do
		[[ $option != -std=* ]] || flags+=" $option"
		[[ $option != -f* ]] || dialect+=" $option"
	done
	flags+=" \$(call cc-option,-mno-outline-atomics)"
	update "$dir/register.c" <"$root/tools/locklab/source/module/register.c"
	cat >"$dir/Kbuild" <<-END
		obj-m := locklab_file.o
		locklab_file-y := register.o
		CFLAGS_register.o := -I$work/source/module/include
	END
	for option; do
		[[ $option == --part=* ]] || continue
		parts=$((parts + 1))
		update "$dir/part$parts.c" <"${option#*=}"
		printf '%s\n' "locklab_file-y += part$parts.o" "CFLAGS_part$parts.o := $flags" \
			"CFLAGS_REMOVE_part$parts.o := $removed" >>"$dir/Kbuild"
	done
	echo "CFLAGS_part1.o +=$dialect -DLOCKLAB_PART -include $work/source/module/include/locklab/statics.h" \
		>>"$dir/Kbuild"
}

# The largest frame by the compiler's count, as "BYTES FUNCTION". One that a function of the user's
# has is named before its copies in the wrappers that it was inlined into.
largest_frame() {
	cat "$dir"/*.su 2>/dev/null | awk -F '\t' -v limit=$frame_limit '$(NF - 1) > limit {
		name = $(NF - 2); sub(/.*:/, "", name); sub(/[.].*/, "", name)
		print (name ~ /^__/), $(NF - 1), name }' | sort -k1,1n -k2,2nr | sed -n '1s/^. //p'
}

refuse_large_frame() {
	local bytes name reason
	read -r bytes name < <(largest_frame) || return 0
	reason="$1: $name() has a frame of $bytes bytes, and a kernel's stack has room for"
	reason+=" $frame_limit; make its arrays static, or use --engine native"
	[ -n "$refusal" ] || refuse "$reason"
	printf %s "$reason" >"$refusal"
	exit
}

# What a file can call without the kernel keeping hold of its variables: locklab, the compiler's
# and the architecture's own, delays, messages, and locks that are forgotten once nobody waits.
harmless='locklab_.*|__this_module|mem.*|__fentry__|_mcount|__(x86|stack_chk|ref_stack|ubsan|asan|kasan|SC[TK]__).*'
harmless+='|pv_ops|alt_cb_patch_nops|system_cpucaps|cpu_hwcap.*|arm64_const_caps_ready|pcpu_hot'
harmless+='|(const_)?(current_task|pcpu_hot)|cpu_number|__preempt_count|preempt_.*|(dynamic_)?preempt_schedule.*'
harmless+='|this_cpu_off|__per_cpu_offset|nr_cpu_ids|__cpu_.*_mask|debug_smp_processor_id|__this_cpu_preempt_check'
harmless+='|(__const_|__)?[un]delay|_printk|__warn_printk|(__)?fortify_panic|lockdep_init_map_type'
harmless+='|BUG_func|trace_hardirqs_o(n|ff)|warn_bogus_irq_restore|gic_nonsecure_priorities'
# These are harmless too, but they sleep, or wait where an interrupt handler could never be ended.
blocking='__(SC[TK]__)?(might_.*|cond_resched)'
blocking+='|_{1,2}raw_.*|(__)?(rt_)?mutex_.*|rt_(spin|read|write)_.*|__init_rwsem|(down|up)(_.*)?'
# Where the kernel inlines its spinning locks, these are what is left of them.
blocking+='|queued_(spin|read|write)_lock_slowpath'

# callee OPTION PATTERN: the first symbol that the object needs and grep selects, or nothing.
callee() {
	readelf -sW "$dir/locklab_file.o" | awk '$7 == "UND" && $8 { print $8 }' |
		{ grep "$@" || true; } | sed -n 1p
}

compile_file() {
	kbuild M="$dir" KBUILD_EXTRA_SYMBOLS="$work/out/Module.symvers" && return
	need_room
	say "cannot compile $1"
	exit 2
}

# The files "callee" and "blocker" decide flags, so a change to them calls for a second build.
settle_callees() {
	local callee blocker
	callee=$(callee -vxE "$harmless|$blocking")
	blocker=${callee:-$(callee -xE "$blocking")}
	if [ "$callee$blocker" != "$(cat "$dir"/{callee,blocker} 2>/dev/null)" ]; then
		printf %s "$callee" >"$dir/callee"
		printf %s "$blocker" >"$dir/blocker"
		compile_file "$1"
	fi
	[ -z "$callee" ] || [ -n "$refusal" ] ||
		say "$1 uses $callee, so its static variables are not reset; load it anew for each run"
}

build_file() {
	local path dir text
	path=$(readlink -f -- "$1")
	dir=$work/files/$(echo "$path ${*:2}" | sed 's|=/proc/[0-9]*/fd/[0-9]*||g' | digest)
	[[ ${2:-} != --part=* ]] || dir+=-$(digest <"${2#*=}")
	mkdir -p "$dir"
	if [[ ${2:-} == --part=* ]]; then lay_out_parts "${@:2}"; else lay_out_file "$@"; fi
	echo "ccflags-y += \$(call cc-option,-fstack-usage)" >>"$dir/Kbuild"
	compile_file "$1"
	[[ ${2:-} == --part=* ]] || settle_callees "$1"
	refuse_large_frame "$1"
	if [[ ${2:-} == --part=* ]]; then text=part1.c; else text=locklab_file.i; fi
	publish "$dir/$text" "$dir/out.i"
	publish "$dir/locklab_file.ko" "$dir/out.ko"
	echo "$dir/out.ko"
}

# Of a kthread's 16 KiB, the rest is for the harness and the scheduler.
frame_limit=12288
asks_compiler=false refusal=''
if [[ ${1:-} == --refusal=* ]]; then
	refusal=${1#*=}
	shift
fi
if [ "${1:-}" = --compiler ]; then
	asks_compiler=true
	shift
fi
case ${1:-} in
'') die "usage: module.sh KERNEL [FILE.c]" ;;
default | stock | current | running | test | debug | arm64) kdir=$("$root/tools/vm/kernel.sh" "$1")/build ;;
*) kdir=$1 ;;
esac
[ -e "$kdir/Module.symvers" ] || die "$kdir holds no kernel headers that a module can be built against"
kdir=$(readlink -f "$kdir")
read -ra extra <<<"${LOCKLAB_KBUILD:-}"
if $asks_compiler; then
	compiler
	exit
fi

# A checkout keeps its builds to itself. An installed tree is read-only, and has no Makefile.
if [ -e "$root/Makefile" ] && [ -w "$root" ] && suits_kbuild "$root"; then
	work=$root/build/module
else
	need_plain_cache
	work=$cache/module
fi
work+=/$(echo "$root $kdir ${extra[*]}" | digest)
make_folder "$work"
set -E
trap need_room ERR
exec 9>"$work/lock"
flock 9
build_locklab
if [ $# -gt 1 ]; then build_file "${@:2}"; else echo "$work/out"; fi
