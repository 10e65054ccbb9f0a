// SPDX-License-Identifier: GPL-2.0
/*
 * One search on several cores, with the very result that it has on one.
 *
 * Each subtree below some depth is a task. Workers are forked in the midst of the search. They and
 * the leader all go through the top of the tree, and so number the tasks alike. A worker does
 * those that it is the first to claim. Nearly all are dull: they show no fault, and teach nothing
 * that the search could act on. The leader then only adds up the steps, in their order, and grows
 * the same prefixes. At any other, or one in which a limit may fall, it dismisses the team and goes
 * on by itself for a while. So it does all that matters, and knows what it would have known alone.
 */
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "base/process.h"
#include "check/run/coverage.h"
#include "check/search/executions/explorer.h"

#define NO_TASKS INT_MAX
#define NO_CLAIM 0
#define MAX_WORKERS 64
/* The leader makes so many steps alone, and sees how the tree is shaped. */
#define STEPS_ALONE 6000
/* The top is to be this part of the tree, and may become that. */
#define TOP_SHARE 100
#define LARGEST_TOP_SHARE 15
/* A fork takes as long as some thousands of steps. */
#define STEPS_FOR_A_WORKER 100000
#define PIPE_BYTES BIT(20)

/* What a dull task has cost. So many &struct growth follow it. */
struct report {
	u64 steps;
	u64 follow_steps;
	u64 guess_steps;
	u64 other_steps;
	u64 executions;
	u64 growths;
};

/* @claim is the task that it reports on next. @own has the leader's prefix for each of @its. */
struct worker {
	pid_t pid;
	FILE *pipe;
	u64 claim;
	struct intern its;
	struct prefix **own;
};

/**
 * struct team - the workers of a search, as one process knows them
 * @depth: of the tasks
 * @task: the number of the last that this process has come to, from 1 on
 * @claimed: that of the last which any has claimed; in shared memory
 * @knowledge: see knowledge_of(), when they were forked
 * @hired_at: the step of that
 * @begun: in a worker, what it had spent when its task began
 * @to_leader: in a worker, its pipe; otherwise NULL
 * @workers: how many
 * @worker: they
 */
struct team {
	int depth;
	u64 task;
	u64 *claimed;
	u64 knowledge;
	u64 hired_at;
	struct report begun;
	FILE *to_leader;
	int workers;
	struct worker worker[MAX_WORKERS];
};

/* None of its terms ever goes down, so it stays the same only as long as they all do. */
static u64 knowledge_of(const struct explorer *e)
{
	const struct image *image = e->image;
	const struct result *r = &e->result;

	return e->unfolding.learnt - image->coverage->left + image->warnings->pairs.count +
	       image->storage->lessons + e->unfolding.automaton->layout.doubtful +
	       is_void(e->unfolding.automaton) + e->over + e->outdated + e->too_long + !!r->unsafe +
	       !!r->stall + !!r->error + !!r->race + !!r->open_wait + r->retries_cut;
}

static struct report spent_by(const struct explorer *e)
{
	u64 follows = e->unfolding.frames->follows;

	return (struct report){ e->result.steps + follows, e->follow_steps + follows,
				e->guess_steps, e->other_steps, e->result.executions };
}

static void go_alone(struct explorer *e)
{
	memset(e->visits, 0, sizeof(e->visits));
	e->task_depth = NO_TASKS;
	e->hire_at = e->result.steps + STEPS_ALONE;
}

/* A worker says no more than that it has ended. The leader will meet the reason itself. */
static void quit(const struct team *team)
{
	fflush(team->to_leader);
	_exit(STATUS_OK);
}

static void dismiss(struct explorer *e)
{
	struct team *team = e->team;

	for (int i = 0; i < team->workers; i++)
		kill(team->worker[i].pid, SIGKILL);
	for (struct worker *w = team->worker; w < team->worker + team->workers; w++) {
		wait_for(w->pid);
		fclose(w->pipe);
		intern_clear(&w->its);
		free(w->own);
	}
	munmap(team->claimed, sizeof(*team->claimed));
	free(team);
	e->team = NULL;
	go_alone(e);
}

static void leave_at_once(void)
{
	_exit(STATUS_CANNOT);
}

/* If it fails, it says nothing, and leaves the command's files alone. */
static void become_worker(struct explorer *e, int pipe)
{
	int nowhere = open("/dev/null", O_WRONLY);

	atexit(leave_at_once);
	dup2(nowhere, STDOUT_FILENO);
	dup2(nowhere, STDERR_FILENO);
	e->team->to_leader = fdopen(pipe, "w");
	if (!e->team->to_leader)
		leave_at_once();
	e->unfolding.lists_growth = true;
	e->compare_at = U64_MAX;
}

/* Returns in the worker too. Gives false if the system has no room for one. */
static bool add_worker(struct explorer *e)
{
	struct worker *w = &e->team->worker[e->team->workers];
	int ends[2];

	if (pipe2(ends, O_CLOEXEC))
		return false;
	fcntl(ends[1], F_SETPIPE_SZ, PIPE_BYTES);
	w->pipe = fdopen(ends[0], "r");
	w->pid = w->pipe ? try_fork_bound(SIGKILL) : -1;
	if (!w->pid) {
		become_worker(e, ends[1]);
		return true;
	}
	close(ends[1]);
	if (w->pid > 0)
		e->team->workers++;
	else if (w->pipe)
		fclose(w->pipe);
	else
		close(ends[0]);
	return w->pid > 0;
}

static int workers_worth_having(const struct explorer *e)
{
	return clamp_t(u64, e->result.steps / STEPS_FOR_A_WORKER, 2,
		       min(e->query->cores, MAX_WORKERS));
}

static void hire(struct explorer *e)
{
	u64 *claimed = mmap(NULL, sizeof(*claimed), PROT_READ | PROT_WRITE,
			    MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	struct team *team;

	if (claimed == MAP_FAILED)
		return;
	team = xcalloc(1, sizeof(*team));
	*team = (struct team){ e->task_depth, .claimed = claimed, .knowledge = knowledge_of(e),
			       .hired_at = e->result.steps };
	e->team = team;
	memset(e->visits, 0, sizeof(e->visits));
	while (!team->to_leader && team->workers < workers_worth_having(e) && add_worker(e))
		;
}

static bool claim_task(struct explorer *e)
{
	struct team *team = e->team;
	u64 before = team->task - 1;

	if (knowledge_of(e) != team->knowledge)
		quit(team);
	if (!__atomic_compare_exchange_n(team->claimed, &before, team->task, false,
					 __ATOMIC_RELAXED, __ATOMIC_RELAXED))
		return false;
	fwrite(&team->task, sizeof(team->task), 1, team->to_leader);
	team->begun = spent_by(e);
	e->task_depth = NO_TASKS;
	return true;
}

static void send_report(struct explorer *e)
{
	const struct report now = spent_by(e), *begun = &e->team->begun;
	const struct report report = {
		now.steps - begun->steps,
		now.follow_steps - begun->follow_steps,
		now.guess_steps - begun->guess_steps,
		now.other_steps - begun->other_steps,
		now.executions - begun->executions,
		e->unfolding.growths,
	};

	fwrite(&report, sizeof(report), 1, e->team->to_leader);
	if (report.growths)
		fwrite(e->unfolding.growth, sizeof(struct growth), report.growths,
		       e->team->to_leader);
	e->unfolding.growths = 0;
}

/* The one that has claimed the task at hand; NULL if that has ended before it could say so. */
static struct worker *find_claimant(struct team *team)
{
	for (struct worker *w = team->worker; w < team->worker + team->workers; w++) {
		if (w->claim == NO_CLAIM && !fread(&w->claim, sizeof(w->claim), 1, w->pipe))
			w->claim = U64_MAX;
		if (w->claim == team->task)
			return w;
	}
	return NULL;
}

/*
 * A prefix that the worker has not grown is older than the worker, and is where it was. Gives false
 * at a limit of the automaton, which the growth of all together can meet although that of none has.
 */
static bool grow_likewise(struct explorer *e, struct worker *w, const struct growth *growth)
{
	int from = intern_find(&w->its, &growth->from, sizeof(growth->from));
	u32 known = w->its.count;

	array_append(w->own, known,
		     next_prefix(&e->unfolding, from < 0 ? growth->from : w->own[from],
				 growth->answer));
	intern(&w->its, &growth->grown, sizeof(growth->grown));
	return !is_void(e->unfolding.automaton);
}

/* The worker has had to run at least as much of the code as the leader would have. */
static bool may_meet_limit(const struct explorer *e, const struct report *report)
{
	return spent_by(e).steps + report->steps > e->last_step ||
	       has_guessed_enough(e, report->guess_steps) ||
	       (e->in_order && e->other_steps + report->other_steps >= e->compare_at);
}

/* Whether the task at hand has been dull, and is now as good as done. */
static bool take_report(struct explorer *e)
{
	struct worker *w = find_claimant(e->team);
	struct growth *growth;
	struct report report;
	bool is_whole;

	if (!w || !fread(&report, sizeof(report), 1, w->pipe) || may_meet_limit(e, &report))
		return false;
	growth = xcalloc(report.growths + 1, sizeof(*growth));
	is_whole = fread(growth, sizeof(*growth), report.growths, w->pipe) == report.growths;
	for (u64 i = 0; is_whole && i < report.growths; i++)
		is_whole = grow_likewise(e, w, &growth[i]);
	free(growth);
	if (!is_whole)
		return false;
	w->claim = NO_CLAIM;
	e->result.steps += report.steps - report.follow_steps;
	e->result.executions += report.executions;
	e->guess_steps += report.guess_steps;
	e->other_steps += report.other_steps;
	return true;
}

enum doer begin_task(struct explorer *e)
{
	/* A search that has to start again gives up at a step that no worker knows. */
	if (!e->team && !e->unfolding.automaton->layout.doubtful)
		hire(e);
	if (!e->team) {
		go_alone(e);
		return AS_LEADER;
	}
	e->team->task++;
	if (e->team->to_leader)
		return claim_task(e) ? AS_WORKER : BY_ANOTHER;
	if (knowledge_of(e) == e->team->knowledge && take_report(e))
		return BY_ANOTHER;
	dismiss(e);
	return AS_LEADER;
}

void end_task(struct explorer *e)
{
	if (knowledge_of(e) != e->team->knowledge)
		quit(e->team);
	send_report(e);
	e->task_depth = e->team->depth;
}

static u64 visits_of(const struct explorer *e)
{
	u64 all = 0;

	for (int depth = 0; depth <= MAX_EVENTS; depth++)
		all += e->visits[depth];
	return all;
}

/* The greatest at which the top has its share, of that part of the tree which was seen last. */
static int depth_for_tasks(const struct explorer *e)
{
	u64 share = visits_of(e) / TOP_SHARE, top = 0;
	int depth = 0;

	while (depth < MAX_EVENTS && (top += e->visits[depth]) <= share)
		depth++;
	return depth;
}

/* Where the tree has another shape, or the search has turned out long, a new team does better. */
static bool has_served_its_turn(const struct explorer *e)
{
	return visits_of(e) * LARGEST_TOP_SHARE >
		       e->result.steps - e->team->hired_at + STEPS_ALONE ||
	       2 * e->team->workers <= workers_worth_having(e);
}

void look_after_team(struct explorer *e)
{
	if (e->team && e->team->to_leader) {
		fflush(e->team->to_leader);
		if (knowledge_of(e) != e->team->knowledge)
			quit(e->team);
	} else if (e->team) {
		if (has_served_its_turn(e))
			dismiss(e);
	} else if (e->query->cores > 1 && e->result.steps >= e->hire_at) {
		e->task_depth = depth_for_tasks(e);
	}
}

void begin_teamwork(struct explorer *e)
{
	go_alone(e);
}

void end_teamwork(struct explorer *e)
{
	if (e->team && e->team->to_leader)
		quit(e->team);
	if (e->team)
		dismiss(e);
}
