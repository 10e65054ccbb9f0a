// SPDX-License-Identifier: GPL-2.0
/* The name of an algorithm or a parameter, and the guess at what a wrong one meant. */
#include "fuzz/fuzz.h"
#include "harness/catalogue.h"
#include "harness/config.h"

void fuzz(char *text, size_t size)
{
	char name[LOCKLAB_NAME_SIZE], again[LOCKLAB_NAME_SIZE];
	const struct locklab_algorithm *algorithm;
	const struct locklab_parameter *parameter;
	struct locklab_error error = {};
	struct locklab_guess guess = {};
	bool whole = locklab_normalise(name, text);

	assert(!whole || (locklab_normalise(again, name) && !strcmp(name, again)));
	parameter = locklab_find_parameter(text, &error);
	assert(parameter ? !strcmp(parameter->name, name) : *error.text);
	algorithm = locklab_find_builtin(text, &guess);
	if (algorithm) {
		assert(whole && !strcmp(algorithm->name, name));
		return;
	}
	assert(locklab_refuse_name(&error, "algorithm", text, &guess, "none is near"));
	assert(strstr(error.text, guess.name ?: "none is near"));
}
