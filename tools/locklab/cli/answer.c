// SPDX-License-Identifier: GPL-2.0
/* The one object that --json prints, however the command ends. */
#include <stdlib.h>
#include <unistd.h>

#include "check/check.h"
#include "cli/answer.h"

static pid_t promised_by;
static json_t *answer;
static char *failure_path;

void listen_for_failure(void)
{
	if (failure_path)
		return;
	failure_path = xasprintf("/proc/%d/fd/%d", getpid(), memory_file("failure"));
	setenv(FAILURE_VARIABLE, failure_path, true);
}

char *why_failed(void)
{
	char *text = read_file(failure_path, NULL);

	if (text && *text)
		return text;
	free(text);
	return xstrdup("a program that locklab ran has failed, and standard error says why");
}

void answer_with(json_t *result)
{
	answer = json_incref(result);
}

void give_answer(enum status status)
{
	if (!answer)
		return;
	json_object_set_new(answer, "status", json_integer(status));
	if (!json_object_get(answer, "error"))
		json_object_set_new(answer, "error", json_null());
	print_json(answer);
	json_decref(answer);
	answer = NULL;
	promised_by = 0;
}

static void answer_for_failure(int status, void *unused)
{
	char *why;

	if (!status || getpid() != promised_by)
		return;
	why = why_failed();
	answer = answer ?: json_pack("{si,si}", "schema", CHECK_SCHEMA, "status", status);
	json_object_set_new(answer, "error", json_text(why));
	give_answer(status);
	free(why);
}

void promise_answer(void)
{
	promised_by = getpid();
	on_exit(answer_for_failure, NULL);
	listen_for_failure();
}
