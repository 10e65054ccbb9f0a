// SPDX-License-Identifier: GPL-2.0
/*
 * The clock and its like give any value that they could. Where those are few, the search tries
 * each. Otherwise they are unwritten bits, on which a branch goes both ways. That admits too much,
 * so a fault must show again with SLICE_EXACTLY: there the clock stands still or leaps, and a
 * random number is one of a few.
 */
#include <linux/kernel.h>
#include <linux/time64.h>

#include "base/patterns.h"
#include "check/run/program.h"
#include "check/run/thread.h"

/* So many values are tried one by one. */
#define FEW 16
/* In nanoseconds or cycles: some days, and much in the lower half too. */
#define LEAP 0x2000070000001ULL
#define RANDOM_BITS 31

static bool is_exact(const struct thread *t)
{
	return t->image->slicer->how & SLICE_EXACTLY;
}

/* Outside the search, or where it cannot matter, one value is as good as another. */
static bool is_open(struct thread *t)
{
	/* A node's step is run at once, and nothing can be asked in it. */
	if (t->send)
		thread_fail(t, ERROR_REFUSED, "the clock or chance in a message algorithm");
	return is_slicing(t) && !(fate_at_hand(t) & FATE_SLICED);
}

/* Any number below @count. */
static u64 pick(struct thread *t, u64 count)
{
	u64 found = 0;

	for (u64 bit = 1; bit < count; bit *= 2)
		if (found + bit < count && thread_ask(t, ASK_BIT))
			found += bit;
	return found;
}

/* The first instruction, after @at if that is given, to use the result of the call at hand. */
static const struct instruction *next_user(struct thread *t, const struct instruction *at)
{
	const struct activation *call = last_call(t);
	const struct lowered *l = &call->callee->object->lowered;
	const struct instruction *first = &l->instruction[call->callee->routine->first];

	for (at = at ? at + 1 : first; at < first + call->callee->routine->length; at++)
		for (u32 i = 0; i < operands_of(l, at); i++)
			if (operand_of(l, at, i) == l->instruction[call->at].result)
				return at;
	return NULL;
}

/* Its second operand, or 0 if that is no constant. */
static u64 constant_of(struct thread *t, const struct instruction *user)
{
	if (user->operand[1] == ABSENT || !(user->operand[1] & CONSTANT))
		return 0;
	return last_call(t)->callee->object->constant[user->operand[1] - CONSTANT].bits;
}

/* If all that the code takes of the result is a remainder, the divisor; else 0. */
static u64 modulus_of_result(struct thread *t)
{
	const struct instruction *user = next_user(t, NULL);
	u64 constant = user && !next_user(t, user) ? constant_of(t, user) : 0;

	if (constant && user->opcode == DO_AND)
		return constant < FEW ? 1ULL << fls(constant) : 0;
	return constant && (user->opcode == DO_REMAINDER || user->opcode == DO_REMAINDER_SIGNED) ?
		       constant :
		       0;
}

/* What the code divides the result by, or 0. */
static u64 divisor_of_result(struct thread *t)
{
	for (const struct instruction *user = NULL; (user = next_user(t, user));) {
		if (user->opcode == DO_DIVIDE || user->opcode == DO_DIVIDE_SIGNED)
			return constant_of(t, user);
		if (user->opcode == DO_SHIFT_RIGHT || user->opcode == DO_SHIFT_RIGHT_SIGNED)
			return 1ULL << constant_of(t, user) % 32;
	}
	return 0;
}

static struct value draw(struct thread *t, int bits)
{
	const u64 samples[] = { 0, 1, low_bits(bits - 1) - 1, low_bits(bits) };
	u64 modulus;

	if (t->initialising)
		return known(hash_word(++t->noise, 0) & low_bits(bits));
	if (!is_open(t))
		return known(0);
	modulus = modulus_of_result(t);
	/* Chance ends a loop in the end, which a free choice need not. */
	if (modulus && modulus <= FEW && (is_exact(t) || !(fate_at_hand(t) & FATE_DEADLINE)))
		return known(pick(t, modulus));
	if (is_exact(t))
		return known(samples[pick(t, ARRAY_SIZE(samples))]);
	return (struct value){ .unwritten = low_bits(bits) };
}

static struct value random_number(struct thread *t, const struct value *argument)
{
	return draw(t, RANDOM_BITS);
}

static struct value random_word(struct thread *t, const struct value *argument)
{
	return draw(t, 32);
}

/* A real clock is one for all threads, so it lies in memory. */
static struct value read_clock(struct thread *t, const struct value *argument)
{
	const struct op how = { OP_RMW, sizeof(u64), .what = LOCKLAB_ADD,
				.dialect = DIALECT_ALLOCATOR };
	struct slice at = { t->storage->region[SEGMENT_THREADS], DIRECT_COPY,
			    offsetof(struct thread_record, clock) };
	struct value leap;
	u64 now;

	if (t->initialising)
		return known(++t->noise * NSEC_PER_MSEC);
	if (!is_open(t))
		return known(0);
	if (!is_exact(t))
		return (struct value){ .unwritten = low_bits(TIME_BITS) };
	leap = known(thread_ask(t, ASK_DEADLINE) ? LEAP : 0);
	now = leap.bits + shared_step(t, how, at, (struct sources){ .value = &leap }).bits;
	/* What lies beyond stands for "never". */
	return known(t->noise * NSEC_PER_MSEC + min_t(u64, now, low_bits(TIME_BITS - 2)));
}

static struct value seconds_of(struct value time)
{
	return (struct value){ time.bits / NSEC_PER_SEC, time.unwritten >> 29 };
}

/* Into a struct of seconds and their parts. */
static struct value tell_time(struct thread *t, struct value address, u64 parts)
{
	struct value time = read_clock(t, NULL), field[2] = { seconds_of(time) };

	field[1] = (struct value){ time.bits % NSEC_PER_SEC / (NSEC_PER_SEC / parts),
				   time.unwritten & low_bits(fls(parts)) };
	t->scratch = grown(t->scratch, &t->scratches, 2 * sizeof(u64), sizeof(*t->scratch));
	split_value(t->scratch, sizeof(u64), &field[0]);
	split_value(t->scratch + sizeof(u64), sizeof(u64), &field[1]);
	fill_block(t, plainly(OP_STORE, 0), &address, 2 * sizeof(u64), NULL);
	return known(0);
}

static struct value get_time(struct thread *t, const struct value *argument)
{
	return tell_time(t, argument[1], NSEC_PER_SEC);
}

static struct value get_time_of_day(struct thread *t, const struct value *argument)
{
	return tell_time(t, argument[0], USEC_PER_SEC);
}

static struct value get_seconds(struct thread *t, const struct value *argument)
{
	struct value seconds = seconds_of(read_clock(t, NULL));

	if (argument->bits)
		store(t, plainly(OP_STORE, sizeof(u64)), argument, &seconds);
	return seconds;
}

/* Threads can share a CPU, and move at any time. Those of other nodes lie a divisor apart. */
static struct value any_cpu(struct thread *t, const struct value *argument)
{
	u64 count = max(t->image->all_threads, 2), divisor, cpu;

	if (!is_open(t))
		return known(0);
	divisor = divisor_of_result(t);
	cpu = pick(t, divisor > 1 ? 2 * count - 1 : count);
	return known(cpu < count ? cpu : (cpu - count + 1) * divisor);
}

/* Those that begin with _Z are the clocks of C++. */
static const struct {
	const char *names;
	model_fn *model;
} models[] = {
	{ "rand rand_r random lrand48 nrand48", random_number },
	{ "arc4random", random_word },
	{ CYCLE_COUNTER " clock _ZNSt6chrono3_V212s*_clock3nowEv", read_clock },
	{ "sched_clock ktime_get ktime_get_mono_fast_ns", read_clock },
	{ "clock_gettime", get_time },
	{ "gettimeofday", get_time_of_day },
	{ "time", get_seconds },
	{ "sched_getcpu", any_cpu },
};

model_fn *noise_model_of(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		if (is_named(name, models[i].names))
			return models[i].model;
	return NULL;
}

bool is_noise(model_fn *model)
{
	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		if (model == models[i].model)
			return true;
	return false;
}
