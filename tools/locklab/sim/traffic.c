// SPDX-License-Identifier: GPL-2.0
/* The transfers of a simulated run, for each operation and by the names of the variables. */
#include <math.h>
#include <stdlib.h>

#include <linux/kernel.h>

#include "base/intern.h"
#include "sim/names.h"
#include "sim/sim.h"

/* All elements of an array count as one. @neighbours is a set of names. */
struct variable {
	struct label name;
	u64 transfers;
	u64 remote;
	json_t *neighbours;
};

struct tally {
	const struct locklab_run *run;
	struct loaded_file file[2];
	struct intern names;
	struct variable *variable;
	int variables;
	double operations;
};

/* A variable of any of several locks goes by its name in the first. */
static const void *in_first_lock(const struct locklab_run *run, const void *address)
{
	size_t offset = (uintptr_t)address - (uintptr_t)run->state;

	return offset < run->locks * run->state_size ? run->state + offset % run->state_size :
						       address;
}

static int variable_of(struct tally *tally, const struct traffic *traffic)
{
	const void *address = in_first_lock(tally->run, traffic->address);
	struct label name = label_of("(messages)");
	int number;

	if (traffic->owner == OF_ALGORITHM &&
	    !name_in_file(&name, &tally->file[0], address, traffic->size) &&
	    !name_in_file(&name, &tally->file[1], address, traffic->size))
		name = label_of("(stack, heap or thread-local)");
	name = without_indexes(name);
	number = intern(&tally->names, name.text, strlen(name.text));
	if (number == tally->variables)
		array_append(tally->variable, tally->variables,
			     (struct variable){ name, .neighbours = json_object() });
	return number;
}

static bool share_line(const struct traffic *a, const struct traffic *b)
{
	return (uintptr_t)a->address / SMP_CACHE_BYTES == (uintptr_t)b->address / SMP_CACHE_BYTES;
}

/* The traffic of one line lies together. */
static void add_up(struct tally *tally, const struct simulation *simulation)
{
	const struct traffic *all = simulation->traffic;
	int *number = xcalloc(simulation->traffics + 1, sizeof(*number));

	for (size_t i = 0; i < simulation->traffics; i++) {
		struct variable *own, *other;

		if (all[i].owner >= OF_DATA)
			continue;
		number[i] = variable_of(tally, &all[i]);
		own = &tally->variable[number[i]];
		own->transfers += all[i].transfers;
		own->remote += all[i].remote;
		for (size_t j = i; *own->name.text != '(' && j-- && share_line(&all[i], &all[j]);) {
			other = &tally->variable[number[j]];
			json_object_set_new(own->neighbours, other->name.text, json_true());
			json_object_set_new(other->neighbours, own->name.text, json_true());
		}
	}
	free(number);
}

static int by_transfers(const void *first, const void *second)
{
	const struct variable *a = first, *b = second;

	return (a->transfers < b->transfers) - (a->transfers > b->transfers) ?:
		       strcmp(a->name.text, b->name.text);
}

static json_t *per_operation(const struct tally *tally, u64 count)
{
	return tally->operations ? json_real(round(1e3 * count / tally->operations) / 1e3) :
				   json_null();
}

static json_t *variable_as_json(const struct tally *tally, const struct variable *variable)
{
	json_t *names = json_array();

	for (const struct variable *other = tally->variable;
	     other < tally->variable + tally->variables; other++)
		if (json_object_get(variable->neighbours, other->name.text))
			json_array_append_new(names, json_string(other->name.text));
	return json_pack("{ss,so,so,so}", "variable", variable->name.text,
			 "transfers_per_operation", per_operation(tally, variable->transfers),
			 "remote_transfers_per_operation", per_operation(tally, variable->remote),
			 "shares_line_with", names);
}

void add_traffic(json_t *result, const struct simulation *simulation,
		 const struct compiled *const files[2])
{
	struct tally tally = { .operations =
				       json_number_value(json_object_get(result, "operations")) };
	const struct locklab_run *run = simulation->run;
	u64 transfers[OF_HARNESS + 1] = {}, remote = 0;
	json_t *list = json_array();

	tally.run = run;
	tally.file[0] = inspect_file(files[0], run->state, run->threads, false);
	if (files[1])
		tally.file[1] = inspect_file(files[1], run->setup.lock_state, run->threads, true);
	add_up(&tally, simulation);
	if (tally.variables)
		qsort(tally.variable, tally.variables, sizeof(*tally.variable), by_transfers);
	for (int i = 0; i < tally.variables; i++) {
		remote += tally.variable[i].remote;
		json_array_append_new(list, variable_as_json(&tally, &tally.variable[i]));
	}
	for (size_t i = 0; i < simulation->traffics; i++)
		transfers[simulation->traffic[i].owner] += simulation->traffic[i].transfers;
	json_object_set_new(result, "transfers_per_operation",
			    per_operation(&tally,
					  transfers[OF_ALGORITHM] + transfers[OF_MESSAGES]));
	json_object_set_new(result, "remote_transfers_per_operation",
			    per_operation(&tally, remote));
	json_object_set_new(result, "data_transfers_per_operation",
			    per_operation(&tally, transfers[OF_DATA]));
	json_object_set_new(result, "harness_transfers_per_operation",
			    per_operation(&tally, transfers[OF_HARNESS]));
	json_object_set_new(result, "transfers", list);
}
