# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the guest's shell expands what is in single quotes
#
# Kernels that others have configured, and machines with other work. It needs a quiet host.

load ../tests/common
load ../tests/guest

SOUND='.flaw == null and (.one_cpu | not)'
loops=()

teardown() {
	[ ${#loops[@]} = 0 ] || kill "${loops[@]}"
	[ -z "${GUEST_PID:-}" ] || halt_guest
}

debian() { "$ROOT/tools/vm/kernel.sh" debian "$1"; }

# build KDIR: the module afresh, and three files as modules in this test's folder. No warning may come.
build() {
	local file built log=$BATS_TEST_TMPDIR/build.log
	built=$("$ROOT/tools/vm/module.sh" "$1" 2>/dev/null)
	rm -rf "${built%/*}"
	for file in "$GUEST_SCRIPTS"/{on_spinlock,jammed_lock}.c "$ROOT/module/algorithms/barriers/mcs_tree.c"; do
		cp "$("$ROOT/tools/vm/module.sh" "$1" "$file" 2>>"$log")" "$BATS_TEST_TMPDIR/$(basename "$file" .c).ko"
	done
	[ "$(grep -vc '^locklab: building the module' "$log")" = 0 ] || { cat "$log" && false; }
}

# works KDIR [OPTION...]: the catalogue, files of one's own, and rmmod in mid-run.
works() {
	build "$1"
	boot_guest --cpus 2 --kernel "$@" --add "$BATS_TEST_TMPDIR/."
	figure 'uname -r; load cpus=0-1'
	figure crowd 2 "$(names "$SOUND")"
	figure crowd 3 "$(names "$SOUND")"
	figure "put threads=2; catch 1 10s naive_flag set_then_check alternation"
	guest 'for name in on_spinlock mcs_tree; do
		insmod /$name.ko
		for threads in 2 5; do
			if ! start algorithm=$name threads=$threads duration_ms=1s; then
				grep "threads=5: mcs_tree needs 5 CPUs without" $S/error; continue
			fi
			finish; is verdict pass
			start duration_ms=1h; eventually above operations 0; stop
		done
		rmmod locklab_file
	done'
	guest 'insmod /jammed_lock.ko; start algorithm=jammed_lock threads=2; finish; is verdict aborted'
	guest 'rmmod locklab_file; unload'
	figure slowest unload "$(names true | sed "s/[^ ]\+/'& cpus=0-1'/g")"
	tidy_guest
	halt_guest
	GUEST_PID=
	exits 0 "$LOCKLAB" sweep linux:{qspinlock,osq_lock} --kernel "$1" --mode torture --threads 2 \
		--repeats 1 --output -
	run ! grep -i warning "$ERR"
}

@test "Debian's Linux 6.12 for amd64" {
	works "$(debian amd64)"
}

@test "Debian's Linux 6.12 with PREEMPT_RT" {
	works "$(debian rt-amd64)"
}

# takes_handlers KDIR
takes_handlers() {
	boot_guest --cpus 2 --kernel "$1"
	figure in_each_mode "$(sound_locks)"
	figure catch_masked "$(flawed_locks)"
	tidy_guest
}

@test "handlers in each mode and nested locks under PREEMPT_RT" {
	takes_handlers "$(debian rt-amd64)"
	guest 'load interrupts=masked; refused start algorithm=kernel_rwlock; grep PREEMPT_RT $S/error'
}

@test "handlers in each mode and nested locks on arm64" {
	takes_handlers "$(debian arm64)"
}

@test "handlers in each mode and nested locks where clang has built the kernel" {
	takes_handlers "$("$ROOT/tools/vm/kernel.sh" clang)/build"
}

@test "Debian's Linux 6.12 for arm64, which keeps no preemption count" {
	run ! grep -x CONFIG_PREEMPT_COUNT=y "$(debian arm64)/.config"
	works "$(debian arm64)"
}

@test "an unstable clock and an isolated CPU" {
	works "$(debian amd64)" --append 'tsc=unstable isolcpus=1'
}

@test "a kernel tree that clang has built" {
	works "$("$ROOT/tools/vm/kernel.sh" clang)/build"
}

@test "threads that gave up their CPU before a lock was seen to block are not stranded" {
	kernel=$(debian amd64)
	boot_guest --cpus 2 --kernel "$kernel" --add "$(guest_module "$kernel" on_spinlock)"
	guest 'load; insmod /on_spinlock.ko; put algorithm=on_spinlock threads=5 duration_ms=500'
	for _ in {1..40}; do guest 'start; finish; is verdict pass'; done
	tidy_guest
}

# holds_nothing_up OPTION...
holds_nothing_up() {
	boot_guest --cpus 2 --add "$(guest_program hog)" "$@"
	figure 'load algorithm=ticket cpus=0-1 threads=64 duration_ms=1h; eventually above operations 0; hog
		within 500 stop; within 500 start; within 50 is verdict none; within 500 finish
		start; within 500 stop; start; within 500 unload
		killall hog; load algorithm=ticket cpus=0-1 duration_ms=200; eventually above operations 0; hog
		within 520 finish; within 500 unload'
	tidy_guest
}

@test "a real-time task on an isolated CPU holds nothing up for 5 s" {
	holds_nothing_up --kernel "$(debian amd64)" --append isolcpus=1
}

@test "nor under PREEMPT_RT" {
	holds_nothing_up --kernel "$(debian rt-amd64)" --append isolcpus=1
}

@test "nor does one on any other CPU" {
	holds_nothing_up
}

native_disturbed_runs() {
	for _ in {1..10}; do
		"$LOCKLAB" run tas --engine native --mode bench --json
	done >"$BATS_TEST_TMPDIR/runs"
	jq -rs 'map(.off_cpu_share) | "# shares from \(min) to \(max)"' "$BATS_TEST_TMPDIR/runs" >&3
	jq -s 'map(select(.disturbed)) | length' "$BATS_TEST_TMPDIR/runs"
}

@test "native benchmarks are disturbed beside busy loops, and not without them" {
	[ "$(native_disturbed_runs)" -le 1 ]
	for _ in $(seq "$(nproc)"); do
		sh -c 'while :; do :; done' 3>&- &
		loops+=($!)
	done
	[ "$(native_disturbed_runs)" = 10 ]
}

@test "threads that sleep, and share a CPU, do not disturb each other" {
	boot_guest --cpus 2 --add "$(guest_module stock sleeping_lock)"
	guest 'load; insmod /sleeping_lock.ko; put algorithm=sleeping_lock mode=bench threads=4 hold_ns=100us'
	[ "$(guest disturbed_runs 10)" -le 1 ]
}

@test "benchmarks in a guest are disturbed beside a busy loop, and not without it" {
	boot_guest --cpus 2
	guest 'load algorithm=tas mode=bench; finish'
	quiet=$(guest disturbed_runs 10)
	busy=$(guest 'sh -c "while :; do :; done" >/dev/null & trap "kill $!" EXIT; disturbed_runs 10')
	echo "# disturbed: $quiet of 10 when quiet, $busy of 10 beside a busy loop" >&3
	((quiet <= 1 && busy == 10))
}
