// SPDX-License-Identifier: GPL-2.0
/* The parent's side of a native run: start the child, and make sense of how it ended. */
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include <linux/string.h>

#include "base/interrupt.h"
#include "native/child.h"
#include "native/native.h"

#define TICK_MS 100
/* An init function that sleeps for ever escapes the child's watchdog. This is the last resort. */
#define PATIENCE_MS 60000

/* The child holds the other end of @lifeline. Ticks are counted, so a suspended job is not late. */
static bool ends_in_time(pid_t child, int lifeline, u64 duration_ms, void (*tick)(void))
{
	struct pollfd end = { .fd = lifeline };
	bool told = false;

	for (u64 ms = 0; ms < duration_ms + PATIENCE_MS; ms += TICK_MS) {
		if (poll(&end, 1, TICK_MS) > 0)
			return true;
		/* Only a terminal sends it to the child as well. */
		if (interrupted() && !told)
			told = !kill(child, SIGINT);
		if (tick)
			tick();
	}
	return false;
}

static char *explain(const struct last_words *words, const char *name, int status, bool in_time)
{
	if (words->signal)
		return describe_mishap(words, name);
	if (*words->error.text)
		return xstrdup(words->error.text);
	if (!in_time)
		return xasprintf("%s: a thread blocks; the run was still going %d s after its end",
				 name, PATIENCE_MS / 1000);
	if (status > 128)
		return xasprintf("%s: the run was ended by a signal: %s", name,
				 strsignal(status - 128));
	return xasprintf("%s: the run exited with status %d and no result", name, status);
}

json_t *run_in_child(child_fn *main, const void *argument, const char *name, u64 duration_ms,
		     void (*tick)(void), char **error)
{
	struct last_words *words = mmap(NULL, sizeof(*words), PROT_READ | PROT_WRITE,
					MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	FILE *record = fdopen(memory_file("result"), "w+");
	int lifeline[2], status;
	json_t *result;
	bool in_time;
	pid_t child;

	if (words == MAP_FAILED || !record || pipe2(lifeline, O_CLOEXEC))
		fail(STATUS_CANNOT, "cannot prepare a run: %m");
	child = fork_bound(SIGKILL);
	if (!child)
		main(argument, record, words);
	close(lifeline[1]);
	in_time = ends_in_time(child, lifeline[0], duration_ms, tick);
	if (!in_time)
		kill(child, SIGKILL);
	status = wait_for(child);

	rewind(record);
	result = status ? NULL : json_loadf(record, 0, NULL);
	*error = result ? NULL : explain(words, name, status, in_time);
	close(lifeline[0]);
	fclose(record);
	munmap(words, sizeof(*words));
	return result;
}

json_t *native_run(const struct locklab_plan *plan, void (*tick)(void), char **error)
{
	return run_in_child(native_child, plan, plan->algorithm->name, plan->config.duration_ms,
			    tick, error);
}

char *native_trial(const struct locklab_plan *plan)
{
	char *mishap;

	json_decref(run_in_child(trial_child, plan, plan->algorithm->name, plan->config.duration_ms,
				 NULL, &mishap));
	return mishap;
}
