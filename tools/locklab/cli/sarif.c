// SPDX-License-Identifier: GPL-2.0
/* The log that --sarif writes: a result for each fault, and a notification for what stays open. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "base/decode.h"
#include "cli/answer.h"
#include "cli/check_result.h"
#include "cli/sarif_places.h"
#include "results/output.h"

#define SCHEMA \
	"https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

static const char *const rules[PROPERTIES] = {
	[SAFETY] = "Critical sections exclude and follow each other, and no assertion fails.",
	[PROGRESS] = "Whenever threads want to enter, one does, and each unlock ends.",
	[STARVATION_FREE] = "Each thread that wants to enter does.",
	[FCFS] = "No thread that comes after another's doorway goes first.",
	[OVERTAKES] = "A waiting thread is overtaken no more often than is claimed.",
	[SHARING] = "Threads that may be inside together can be.",
	[WRITERS_STARVATION_FREE] = "Each writer that wants to enter does.",
	[READERS_STARVATION_FREE] = "Each reader that wants to enter does.",
};

static struct {
	const char *path;
	pid_t owner;
	json_t *results;
	json_t *notifications;
} sarif;

static const json_t *trace_for(const json_t *result, const char *property)
{
	const json_t *trace;
	size_t i;

	json_array_foreach(json_object_get(result, "traces"), i, trace)
		if (!strcmp(text_at(trace, "property"), property))
			return trace;
	return NULL;
}

static json_t *list_of(json_t *item)
{
	return item ? json_pack("[o]", item) : NULL;
}

/* Either all results of a run have suppressions, or none has (3.27.23). */
static json_t *add_result(enum property property, bool expected, json_t *message, json_t *location)
{
	json_t *result = json_pack("{ss,si,ss,so,so*,s[o*]}", "ruleId", properties[property].key,
				   "ruleIndex", property, "level", expected ? "note" : "error",
				   "message", message, "locations", list_of(location),
				   "suppressions",
				   expected ? json_pack("{ss,ss}", "kind", "external",
							"justification", "The suite expects it.") :
					      NULL);

	json_array_append_new(sarif.results, result);
	return result;
}

/* The repair is for the first fault. */
static void add_fault(const struct logged_check *check, enum property property, bool first)
{
	const json_t *trace = trace_for(check->result, properties[property].key);
	const json_t *repair = first ? json_object_get(check->result, "repair") : NULL;
	bool expected = !check->status || check->expected & BIT(property);
	json_t *message = sarif_message("%s under %s: %s fails%s%s%s",
					text_at(check->result, "algorithm"),
					text_at(check->result, "model"), properties[property].key,
					expected ? ", as expected" : "", trace ? ": " : "",
					text_at(trace, "title"));
	json_t *result = add_result(property, expected, message,
				    fault_location(check, trace, repair));

	json_object_set_new(result, "codeFlows", code_flows(check, trace));
	json_object_set_new(result, "relatedLocations", repair_locations(check, repair));
	if (check->suite)
		json_object_set_new(result, "properties",
				    json_pack("{si}", "suiteLine", check->line));
}

static void add_lack(const struct logged_check *check, enum property property)
{
	add_result(property, false,
		   sarif_message("%s under %s: a fault of %s is expected, and none is found",
				 text_at(check->result, "algorithm"),
				 text_at(check->result, "model"), properties[property].key),
		   suite_location(check));
}

static void notify(const char *why, json_t *location)
{
	json_array_append_new(sarif.notifications,
			      json_pack("{ss,so,so*}", "level", "error", "message",
					sarif_message("%s", why), "locations", list_of(location)));
}

void log_check(const struct logged_check *check)
{
	const json_t *crash = trace_for(check->result, "error");
	u32 faults = faults_of(check->result);

	if (!sarif.path)
		return;
	for (int property = 0; property < PROPERTIES; property++) {
		if (faults & BIT(property))
			add_fault(check, property, !(faults & (BIT(property) - 1)));
		else if (check->status == STATUS_FAULT && check->expected & BIT(property))
			add_lack(check, property);
	}
	if (check->status > STATUS_FAULT)
		notify(check->why, check->suite && !crash ? suite_location(check) :
							    fault_location(check, crash, NULL));
}

static json_t *driver(void)
{
	json_t *list = json_array();

	for (int property = 0; property < PROPERTIES; property++)
		json_array_append_new(list,
				      json_pack("{ss,s{ss}}", "id", properties[property].key,
						"shortDescription", "text",
						rules[property] ?: properties[property].label));
	return json_pack("{ss,ss,so}", "name", "locklab", "version", LOCKLAB_VERSION, "rules",
			 list);
}

static json_t *whole_log(enum status status)
{
	json_t *invocation = json_pack("{sb,si,so}", "executionSuccessful",
				       !json_array_size(sarif.notifications), "exitCode", status,
				       "toolExecutionNotifications", sarif.notifications);

	return json_pack("{ss,ss,s[{s{so},s[o],so,so}]}", "$schema", SCHEMA, "version", "2.1.0",
			 "runs", "tool", "driver", driver(), "invocations", invocation,
			 "originalUriBaseIds", sarif_bases(), "results", sarif.results);
}

void save_sarif(enum status status)
{
	const char *path = sarif.path;
	json_t *log;
	FILE *file;
	char *text;

	if (!path)
		return;
	sarif.path = NULL;
	log = whole_log(status);
	text = json_dumps(log, JSON_INDENT(2));
	if (!text)
		fail(STATUS_CANNOT, "out of memory");
	file = create_output(path, true, text, strlen(text));
	fputc('\n', file);
	close_output(file, path);
	free(text);
	json_decref(log);
}

static void save_after_failure(int status, void *unused)
{
	char *why;

	if (!status || !sarif.path || getpid() != sarif.owner)
		return;
	why = why_failed();
	notify(why, NULL);
	free(why);
	save_sarif(status);
}

/* "check --sarif lock.c" must not cost the lock. */
static bool may_replace(const char *path)
{
	struct stat status;
	json_t *old;
	char *text;
	bool is_log;

	if (stat(path, &status) || !S_ISREG(status.st_mode) || !status.st_size)
		return true;
	text = read_text_file(path);
	old = json_loads(text ?: "", 0, NULL);
	is_log = json_object_get(old, "runs");
	json_decref(old);
	free(text);
	return is_log;
}

void promise_sarif(const char *path)
{
	if (!*path || *path == '-')
		fail(STATUS_USAGE, "--sarif needs the name of a file, such as locks.sarif");
	check_output(path, true);
	if (!may_replace(path))
		fail(STATUS_USAGE, "--sarif %s: that file is no SARIF log, and is left alone",
		     path);
	sarif.path = path;
	sarif.owner = getpid();
	sarif.results = json_array();
	sarif.notifications = json_array();
	listen_for_failure();
	on_exit(save_after_failure, NULL);
}
