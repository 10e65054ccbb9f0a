// SPDX-License-Identifier: GPL-2.0
/* What the models of threads and their waits share. */
#include "base/patterns.h"
#include "check/run/posix.h"
#include "check/run/wide.h"

static model_fn *find_model(const struct modelled *const *tables, const char *name)
{
	for (; *tables; tables++)
		for (const struct modelled *entry = *tables; entry->names; entry++)
			if (is_named(name, entry->names))
				return entry->model;
	return NULL;
}

model_fn *model_for_program(const char *name)
{
	static const struct modelled *const tables[] = { pthread_models, mutex_models, wait_models,
							 output_models, NULL };

	return find_model(tables, name);
}

model_fn *sleep_model_of(const char *name)
{
	static const struct modelled *const tables[] = { futex_models, semaphore_models,
							 event_models, NULL };

	return find_model(tables, name);
}

u64 given(struct thread *t, const struct value *argument)
{
	if (argument->unwritten)
		thread_fail(t, ERROR_UNSET, NULL);
	return argument->bits;
}

struct value succeed(struct thread *t, const struct value *argument)
{
	return known(0);
}

/* An errno that nothing reads would only double the states. */
struct value fail_with(struct thread *t, int error)
{
	if (t->image->uses_errno)
		write_word(t, plain_deed(DEED_QUIET, OP_STORE),
			   record_field(t, thread_locals_of(t), error), error);
	return known(~0ULL);
}

bool ask_for(struct thread *t, enum question what, enum deed deed)
{
	const struct op op = { OP_IMPATIENT, .what = what, .deed = deed };

	return is_direct(t) || thread_step(t, &op, (struct sources){}).value;
}

u64 choose_threads(struct thread *t, enum deed deed, u64 threads, int most)
{
	u64 chosen = 0;

	for (; threads && most; threads &= threads - 1) {
		if (__builtin_popcountll(threads) > most && !ask_for(t, ASK_WHIM, deed))
			continue;
		chosen |= threads & -threads;
		most--;
	}
	return chosen;
}

struct op deed_of(enum deed deed, enum op_kind kind, int size, enum locklab_order order)
{
	return (struct op){ kind, size, order, .dialect = DIALECT_ALLOCATOR, .deed = deed };
}

struct op look_for(enum deed deed, int size, u128 expected)
{
	struct op how = deed_of(deed, OP_LOAD, size, LOCKLAB_RELAXED);

	how.expected = size == WIDE_SIZE ? number_of_wide(expected) : expected;
	return how;
}

struct value branch_on(struct thread *t, struct op how, struct value address)
{
	const struct value found = load(t, how, &address);

	t->outcome.changes |= depends(&found) ? CHANGES_ALL : 0;
	return found;
}

u64 read_word(struct thread *t, struct op how, struct value address)
{
	struct value found = load(t, how, &address);

	return given(t, &found);
}

void write_word(struct thread *t, struct op how, struct value address, u64 value)
{
	const struct value word = known(value);

	store(t, how, &address, &word);
}

u64 change_word(struct thread *t, struct op how, struct value address, enum locklab_rmw what,
		u64 operand)
{
	struct value value = narrowed(known(operand), 8 * how.size), none = {}, success, found;

	how.what = what;
	found = update(t, how, &address, &value, &none, &success);
	return given(t, &found);
}

u64 swap_word(struct thread *t, struct op how, struct value address, u64 expected, u64 value)
{
	struct value new = known(value), old = known(expected), success, found;

	how.what = LOCKLAB_CMPXCHG;
	found = update(t, how, &address, &new, &old, &success);
	return given(t, &found);
}

void sleep_until_set(struct thread *t, struct value flag, int size)
{
	u32 steps = t->replayed;

	while (!swap_word(t, deed_of(DEED_SLEEP, OP_RMW, size, LOCKLAB_ACQUIRE), flag, true, false))
		wait_from(t, steps);
}
