# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# checker: whole checks with many threads, compiling included; and how well they keep their limits.
source tools/bench/common.bash

# measure ARGUMENT...: a check, which may be undecided. It sets $time in seconds and $memory in MiB.
measure() {
	command time -qf '%e %M' -o "$SCRATCH/used" "$LOCKLAB" check --json "$@" >"$SCRATCH/out" 2>/dev/null ||
		[ $? = 3 ]
	read -r time memory <"$SCRATCH/used"
	memory=$((memory / 1024))
}

is_sound() { jq -e '.properties | .safety == "holds" and .progress == "holds"' "$SCRATCH/out" >/dev/null; }

cat >"$SCRATCH/small.c" <<END
#include <stdatomic.h>
static atomic_flag held;
void lock(void) { while (atomic_flag_test_and_set_explicit(&held, memory_order_acquire)); }
void unlock(void) { atomic_flag_clear_explicit(&held, memory_order_release); }
END
for _ in 1 2 3 4 5; do
	measure "$SCRATCH/small.c"
	echo "$time"
done >"$SCRATCH/times"
is_sound
time=$(sort -g "$SCRATCH/times" | sed -n 3p)
target "$time <= 0.5" "a small file within 0.5 s: $time s"

measure knuth --threads 4
jq -e 'all(.properties[]; . != "unknown")' "$SCRATCH/out" >/dev/null
# The aim is out of reach of these searches; docs/performance.md has the profile.
awk "BEGIN { exit $time <= 2 }" && echo "SHORT: the aim for knuth with 4 threads is 2 s: $time s"
target "$time <= 25" "knuth with 4 threads, all properties, gets no slower than 25 s: $time s"

while read -r name threads most_time most_memory; do
	measure "$name" --threads "$threads"
	is_sound
	target "$time <= $most_time && $memory <= $most_memory" \
		"$name with $threads threads within $most_time s and $most_memory MiB: $time s, $memory MiB"
done <<END
mcs 5 10 4096
mcs 6 60 4096
linux:qspinlock 4 60 2048
END

# Much of its time goes into the search for cycles.
cat >"$SCRATCH/noisy.c" <<END
#include <locklab/algorithm.h>
struct noisy { int held, a, b; };
static void noisy_lock(struct noisy *l, int me, int n)
{
	while (READ_ONCE(l->held) || xchg(&l->held, 1))
		cpu_relax();
}
static void noisy_unlock(struct noisy *l, int me, int n)
{
	smp_store_release(&l->held, 0);
	WRITE_ONCE(l->a, me & 1);
	WRITE_ONCE(l->b, !READ_ONCE(l->a));
}
LOCKLAB_LOCK(noisy) = {};
END
measure "$SCRATCH/noisy.c" --threads 7 --model tso --time 10s
target "$time <= 11" "an unfair lock under tso keeps to --time 10s: $time s"

for model in sc weak; do
	measure knuth --threads 6 --model $model --time 10s
	target "$time <= 11" "a check under $model keeps to --time 10s: $time s"
	measure mcs --threads 7 --model $model --memory 500
	target "$memory <= 550" "and to --memory 500: $memory MiB"
	# Its threads are not alike, so its states do meet that limit.
	measure knuth --threads 6 --model $model --memory 500
	target "$memory <= 550" "so does one without symmetry: $memory MiB"
done
