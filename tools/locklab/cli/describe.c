// SPDX-License-Identifier: GPL-2.0
/* An algorithm's descriptor as JSON and in words. */
#include <linux/kernel.h>

#include "base/properties.h"
#include "cli/describe.h"
#include "harness/catalogue.h"

/* The claimed overtaking bound is a function, so it is given for the first few thread counts. */
#define BOUNDS_LISTED 8

static json_t *bounds_json(const struct locklab_algorithm *algorithm)
{
	struct locklab_error error;
	json_t *bounds;
	char key[16];

	if (!algorithm->traits->max_overtakes)
		return json_null();
	bounds = json_object();
	for (int n = 2; n <= BOUNDS_LISTED; n++) {
		if (locklab_check_threads(algorithm, n, &error))
			continue;
		snprintf(key, sizeof(key), "%d", n);
		json_object_set_new(bounds, key, json_integer(algorithm->traits->max_overtakes(n)));
	}
	return bounds;
}

static json_t *claims_json(const struct locklab_algorithm *algorithm)
{
	json_t *claims = json_object();

	for (int property = 0; property < PROPERTIES; property++)
		if (is_claimable(property, algorithm->kind))
			json_object_set_new(claims, properties[property].key,
					    json_boolean(is_claimed(property, algorithm)));
	json_object_set_new(claims, properties[OVERTAKES].key, bounds_json(algorithm));
	return claims;
}

static json_t *message_types_json(const struct locklab_traits *traits)
{
	json_t *types = json_array();

	for (int i = 0; i < LOCKLAB_MESSAGE_TYPES && traits->message_types[i]; i++)
		json_array_append_new(types, json_text(traits->message_types[i]));
	return types;
}

json_t *descriptor_json(const struct locklab_algorithm *algorithm, const char *source)
{
	const struct locklab_traits *traits = algorithm->traits;
	const struct {
		const char *key;
		json_t *value;
	} fields[] = {
		{ "name", json_text(algorithm->name) },
		{ "kind", json_text(locklab_kind_names[algorithm->kind]) },
		{ "family", json_text(locklab_family_names[traits->family]) },
		{ "summary", json_text(traits->summary) },
		{ "origin", json_text(traits->origin) },
		{ "source", json_text(source) },
		{ "min_threads", json_integer(traits->only_threads ?: 1) },
		{ "max_threads", json_integer(locklab_most_threads(algorithm)) },
		{ "default_threads", json_integer(locklab_default_threads(algorithm, 1)) },
		{ "power_of_two", json_boolean(traits->power_of_two) },
		{ "instead", json_text(traits->instead) },
		{ "helper", json_boolean(traits->helper) },
		{ "needs_lock", json_boolean(traits->needs_lock) },
		{ "one_episode", json_boolean(traits->one_episode) },
		{ "one_cpu", json_boolean(traits->one_cpu) },
		{ "module_only", json_boolean(traits->module_only) },
		{ "message_types", message_types_json(traits) },
		{ "claims", claims_json(algorithm) },
		{ "flaw", json_text(traits->flaw ? locklab_flaw_names[traits->flaw] : NULL) },
		{ "flaw_model",
		  json_text(traits->flaw ? locklab_model_names[traits->flaw_model] : NULL) },
		{ "flaw_is_elusive", json_boolean(traits->flaw_is_elusive) },
	};
	json_t *object = json_object();

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		json_object_set_new(object, fields[i].key, fields[i].value);
	return object;
}

char *threads_in_words(const struct locklab_algorithm *algorithm)
{
	unsigned int most = locklab_most_threads(algorithm);

	if (algorithm->traits->only_threads)
		return xasprintf("%u", most);
	if (algorithm->traits->power_of_two)
		return xstrdup("2^k");
	return most < LOCKLAB_MAX_THREADS ? xasprintf("1-%u", most) : xstrdup("any");
}

static const char *strongest_claim(unsigned int claims)
{
	if (claims & LOCKLAB_FCFS)
		return "FCFS";
	if (claims & LOCKLAB_STARVATION_FREE)
		return "starvation-free";
	if (claims & LOCKLAB_WRITERS_STARVATION_FREE)
		return properties[WRITERS_STARVATION_FREE].promise;
	if (claims & LOCKLAB_READERS_STARVATION_FREE)
		return properties[READERS_STARVATION_FREE].promise;
	if (claims & LOCKLAB_SAFE)
		return claims & LOCKLAB_PROGRESS ? "sound" : "safe";
	return claims ? "progress" : "nothing";
}

char *promise_in_words(const struct locklab_algorithm *algorithm)
{
	const struct locklab_traits *traits = algorithm->traits;
	const char *flaw = locklab_flaw_names[traits->flaw];

	if (!traits->flaw)
		return xasprintf("%s%s", strongest_claim(traits->claims),
				 traits->one_cpu ? " on one CPU" : "");
	if (traits->flaw == LOCKLAB_UNSAFE)
		flaw = "unsafe";
	if (traits->flaw_model == LOCKLAB_SC)
		return xasprintf("flaw: %s", flaw);
	return xasprintf("flaw: %s (%s)", flaw, locklab_model_names[traits->flaw_model]);
}
