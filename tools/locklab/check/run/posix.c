// SPDX-License-Identifier: GPL-2.0
/* What the models of a program's library share. */
#include <linux/kernel.h>

#include "base/patterns.h"
#include "check/run/posix.h"

model_fn *model_for_program(const char *name)
{
	static const struct modelled *const tables[] = { pthread_models, mutex_models, wait_models,
							 output_models };

	for (size_t i = 0; i < ARRAY_SIZE(tables); i++)
		for (const struct modelled *entry = tables[i]; entry->names; entry++)
			if (is_named(name, entry->names))
				return entry->model;
	return NULL;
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

struct op deed_of(enum deed deed, enum op_kind kind, int size, enum locklab_order order)
{
	return (struct op){ kind, size, order, .dialect = DIALECT_ALLOCATOR, .deed = deed };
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
