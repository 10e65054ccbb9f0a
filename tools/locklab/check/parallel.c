// SPDX-License-Identifier: GPL-2.0
/* Searches side by side. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/process.h"
#include "check/parallel.h"

struct child {
	pid_t pid;
	int out;
};

static struct child start(const struct tasks *tasks, int index)
{
	struct child child = { .out = memory_file("result") };

	fflush(NULL);
	child.pid = fork_bound(SIGKILL);
	if (child.pid)
		return child;
	progress_off();
	_exit(json_dumpfd(tasks->work(tasks->context, index), child.out, 0) ? STATUS_CANNOT :
									      STATUS_OK);
}

/* A child that has failed has said why. */
static void finish(const struct tasks *tasks, const struct child *children, int started)
{
	int status, index = started;
	json_t *result;

	while (index == started) {
		pid_t pid = wait(&status);

		if (pid < 0 && errno != EINTR)
			fail(STATUS_CANNOT, "cannot wait for a search: %m");
		for (index = 0; index < started && children[index].pid != pid;)
			index++;
	}
	if (WIFSIGNALED(status))
		fail(STATUS_CANNOT, "a search was ended by a signal: %s",
		     strsignal(WTERMSIG(status)));
	if (WEXITSTATUS(status))
		exit(WEXITSTATUS(status));
	lseek(children[index].out, 0, SEEK_SET);
	result = json_loadfd(children[index].out, 0, NULL);
	tasks->take(tasks->context, index, result);
	json_decref(result);
	close(children[index].out);
}

void in_parallel(const struct tasks *tasks, int workers)
{
	int count = tasks->count;
	struct child *children = xcalloc(count + 1, sizeof(*children));

	for (int started = 0, finished = 0; finished < count; finished++) {
		for (; started < count && started - finished < workers; started++)
			children[started] = start(tasks, started);
		finish(tasks, children, started);
	}
	free(children);
}
