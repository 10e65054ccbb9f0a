#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The simulated machine: what is known of locks on many cores, and the harness there.
# shellcheck disable=SC2016 # the variables are jq's
# bats file_tags=computes

load common
load check/files
load check/as_is

setup() { cd "$BATS_TEST_TMPDIR" || return; }

sim=(run --engine sim --set seed=1 --json)

# measure MEMBER ARGUMENT...: a sweep. $OUT gets that member of each run, by algorithm and threads.
measure() {
	exits 0 "$LOCKLAB" sweep --engine sim --set seed=1 --repeats 1 --duration 10 --output - "${@:2}"
	jq -s --arg member "$1" 'reduce .[].result as $run ({}; .[$run.algorithm] += [$run[$member]])' "$OUT" >measured
	OUT=measured
}

# bats test_tags=long
@test "sim: transfers stay flat, or grow with n or its logarithm, as the papers say" {
	measure transfers_per_operation mcs clh ticket ttas yang_anderson twa --threads 8,16,32,64
	holds 'all(.mcs, .clh; max < 1.05 * min and min > 2)'
	holds 'all(.ticket, .ttas; .[1] > 1.7 * .[0] and .[2] > 1.7 * .[1] and .[3] > 1.7 * .[2])'
	holds '.yang_anderson | [.[1] - .[0], .[2] - .[1], .[3] - .[2]] | min > 2 and max < 1.3 * min'
	holds '.twa[3] <= .ticket[3] / 3'
}

@test "sim: the dissemination barrier is far ahead of a central one with many threads" {
	measure operations_per_second dissemination sense_reversing --threads 2,64 --duration 4
	holds '.dissemination[0] < 1.3 * .sense_reversing[0] and .dissemination[1] > 4 * .sense_reversing[1]'
}

@test "sim: the NUMA-aware locks keep their lines on one node" {
	measure remote_transfers_per_operation mcs cohort cna hmcs --threads 64 --set nodes=2
	holds '.mcs[0] as $mcs | $mcs > 2 and all(.cohort, .cna, .hmcs; .[0] > 0 and .[0] <= $mcs / 4)'
	measure remote_transfers_per_operation mcs --threads 64
	holds '.mcs == [0]'
}

@test "sim: a hand-off costs what the latencies say" {
	barrier_file 'int turn;' 'smp_cond_load_acquire(&b->turn, VAL == me); smp_store_release(&b->turn, !me);'
	sed -i 's/LOCKLAB_BARRIER(mine) = {/&.only_threads = 2/' mine.c
	# Each turn is a read of the other's store, and a store to the line that both then have.
	for setting in transfer_ns=1000:1000 remote_ns=4000:4000; do
		"$LOCKLAB" "${sim[@]}" mine.c --mode bench --duration 20 --set "${setting%:*}" \
			--set nodes=$((${setting#*:} / 2000)) >result || true
		holds "(.transfers_per_operation - 2 | fabs) < 0.05 and
			(.elapsed_ns / .operations / ${setting#*:} - 2 | fabs) < 0.15" result
	done
}

@test "sim: no thread has a head start" {
	exits 0 "$LOCKLAB" "${sim[@]}" ticket --mode bench --duration 4
	holds '.fairness.jain > 0.99 and .transfers_per_operation > 60'
}

@test "sim: a wait that counts its turns takes their time, and one without a pause still sleeps" {
	lock_file 'int held;' 'for (int i = 0; i < 100 && !READ_ONCE(l->held); i++) cpu_relax();' ''
	exits 0 "$LOCKLAB" "${sim[@]}" mine.c --threads 1 --mode bench --duration 2
	holds '.elapsed_ns / .operations | . > 1800 and . < 2300'
	lock_file 'int held;' 'while (!READ_ONCE(l->held));' ''
	exits 1 "$LOCKLAB" "${sim[@]}" mine.c
	holds '.verdict == "stall" and .elapsed_ns < 1e8'
}

@test "sim: false sharing shows by name" {
	lock_file 'int held; int turns[16]; int apart ____cacheline_aligned;' \
		'while (xchg(&l->held, 1)) cpu_relax();' 'xchg(&l->held, 0); WRITE_ONCE(l->turns[me], READ_ONCE(l->apart));'
	exits 0 "$LOCKLAB" "${sim[@]}" mine.c --threads 8 --duration 4
	holds '.transfers | map(.variable) | sort == ["held", "turns[]"]'
	holds '.transfers[] | select(.variable == "held") | .shares_line_with == ["turns[]"]'
	holds '(.transfers | map(.transfers_per_operation) | add) - .transfers_per_operation | fabs < 0.01'
}

@test "sim: a seed repeats a run exactly, and so does the duration that it has chosen" {
	"$LOCKLAB" "${sim[@]}" cna --set nodes=4 >first
	"$LOCKLAB" "${sim[@]}" cna --set nodes=4 --duration "$(jq .parameters.duration_ms first)" | diff first -
	holds '.threads == 64 and .verdict == "pass" and .machine.emulated and .per_thread[7].node == 3' first
	"$LOCKLAB" "${sim[@]}" cna --set nodes=4 --set seed=2 >second
	[ "$(jq .per_thread first)" != "$(jq .per_thread second)" ]
}

# bats test_tags=long
@test "sim: in a benchmark the harness's own transfers do not grow, for any kind" {
	# All there is for these kinds is the watcher's look at each thread, at the start and the end.
	exits 0 "$LOCKLAB" sweep mcs clh_timeout rw_phase_fair seqlock await ricart_agrawala --engine sim \
		--threads 8,64,256 --repeats 1 --duration 15 --output -
	jq -s 'map(.result | .harness_transfers_per_operation * .operations / .threads)' "$OUT" >each
	holds 'length == 17 and max < 17' each
	measure harness_transfers_per_operation sense_reversing group_tournament splitter --threads 8,256
	holds 'length == 3 and all(.[]; .[1] < 1.2 * .[0] + 0.05)'
}

# bats test_tags=long
@test "sim: torture gathers its threads, and finds faults that need many" {
	exits 0 "$LOCKLAB" "${sim[@]}" ticket --duration 10
	holds '.collisions.tried > 100 and .collisions.met > 0.9 * .collisions.tried'
	# Of runs as short as the default, one in a hundred misses. These are three times as long.
	printf '%s\n' {'filter_strict --duration=45','butterfly_one_flag --duration=100'}\ --set=seed={1..20} |
		xargs -L1 -P"$(nproc)" sh -c '"$LOCKLAB" run --engine sim --json "$@" | jq -r .verdict' run >verdicts
	[ "$(grep -cE 'violation|stall' verdicts)" = 40 ]
}

# bats test_tags=long
@test "sim: no sound algorithm raises an alarm, and each flaw that needs no reordering does" {
	"$LOCKLAB" list --json >catalogue
	jq -r '.[] | select(.module_only | not) | select(.flaw == null or (.flaw_model == "sc" and
		(.flaw_is_elusive | not) and .kind != "group")) | "\(.name) \(if .flaw then 20 else 5 end)"' catalogue |
		xargs -L1 -P"$(nproc)" sh -c '"$LOCKLAB" run $0 --engine sim --set seed=1 --set nodes=2 --duration $1 --json >$0.json || true'
	jq -s --slurpfile list catalogue '($list[0] | INDEX(.name)) as $all |
		map(select((.verdict == "pass") != ($all[.algorithm].flaw == null)) | .algorithm) + [length > 70]' ./*.json >wrong
	holds '. == [true]' wrong
}

@test "sim: files as they are have thread-local variables, and what they cannot have is named" {
	queue mine.c '_Thread_local struct node own;' 'me = &own;'
	exits 0 "$LOCKLAB" "${sim[@]}" mine.c --duration 4
	holds '.contended > 100 and .transfers_per_operation < 12'
	exits 0 "$LOCKLAB" "${sim[@]}" linux:qspinlock --duration 4
	holds 'any(.transfers[]; .variable == "cpu[].qnodes[].mcs.locked")'
	c11_lock mine.c 'atomic_int v; int usleep(int);' 'while (atomic_exchange(&v, 1)) usleep(1);' 'v = 0;'
	refuses 3 'mine uses usleep, which the simulated machine lacks; use --engine native' "${sim[@]}" mine.c
	c11_lock mine.c 'atomic_int v;' 'while (atomic_exchange(&v, 1));' 'asm volatile("movl $0, %0" : "=m"(v));'
	refuses 3 "mine.c:8: the inline assembly 'movl \$0, %0' cannot be simulated" "${sim[@]}" mine.c
	c11_lock mine.c 'atomic_int v; char log[256]; void *memset(void *, int, size_t); int sched_getcpu(void);' \
		'while (atomic_exchange(&v, 1)); memset(log, 1, 256); if (sched_getcpu() != me) abort();' 'v = 0;' 'int me'
	exits 0 "$LOCKLAB" "${sim[@]}" mine.c --duration 1
	holds 'any(.transfers[]; .variable == "log[]")'
	c11_lock mine.c 'int *volatile p;' '*p = 1;' ''
	refuses 3 'crashed at mine.c:6: it followed a NULL pointer' "${sim[@]}" mine.c
}

@test "sim: what does not fit the machine is refused" {
	refuses 2 'threads=257: the simulated machine has 256 cores' "${sim[@]}" mcs --threads 257
	refuses 2 'simulated thread i is on core i' "${sim[@]}" mcs --set cpus=0
	refuses 2 'kernel_spinlock' "${sim[@]}" kernel_spinlock
	refuses 2 'are for --engine sim' run mcs --engine native --set transfer_ns=5
}

@test "sim: every table and plot says that it is simulated, and has the transfers" {
	"$LOCKLAB" sweep tas ttas cas ticket mcs clh twa cna bakery --engine sim --threads 1,4 --set nodes=2 \
		--repeats 1 --duration 1 --output runs >table
	has 'simulated timings' table
	has 'transfers  remote' table
	"$LOCKLAB" report runs --format ktap | grep -q '(simulated); Jain .* transfers$'
	"$LOCKLAB" report runs --format csv | grep -qE '^run,,mcs,lock,4,.*,[1-9]\.[0-9]+,[0-9.]+,[0-9]+,[0-9]+,'
	"$LOCKLAB" report runs --format html >page 2>complaints
	[ ! -s complaints ]
	[ "$(grep -o '<h4>[^<]*' page | cut -d' ' -f2- | paste -sd,)" = 'one word,queues,NUMA-aware queues,scans of all threads' ]
	[ "$(grep -c 'aria-label="Transfers an operation"' page)" = 4 ]
	[ "$(grep -c 'SIMULATED machine: not hardware timings' page)" = "$(grep -c '<svg' page)" ]
}

@test "nodes: a run and a check pretend to have them" {
	lock_file 'int held;' 'BUG_ON(locklab_node() != me % NODES); while (xchg(&l->held, 1)) cpu_relax();' 'xchg(&l->held, 0);'
	checks 0 mine.c -DNODES=2
	holds '.bounds.nodes == 2'
	checks 1 mine.c -DNODES=2 --set nodes=3
	exits 0 "$LOCKLAB" "${sim[@]}" mine.c -DNODES=5 --set nodes=5 --duration 1
	exits 1 "$LOCKLAB" "${sim[@]}" mine.c -DNODES=5 --duration 1
}
