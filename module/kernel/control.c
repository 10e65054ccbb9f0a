// SPDX-License-Identifier: GPL-2.0
/*
 * The life cycle: idle, running, done, running, ...
 *
 * A start prepares everything that can fail, and only then replaces the last
 * run. A controller kthread sees the new one through. The controller never
 * takes the mutex, and only the module's exit waits for a run while holding it.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/cpu.h>
#include <linux/kthread.h>
#include <linux/mutex.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/wait.h>

#include "harness/report.h"
#include "kernel/control.h"
#include "kernel/cpus.h"
#include "kernel/crew.h"
#include "kernel/registry.h"

/* A run, and what it needs from the kernel. The controller gives up the last three. */
struct job {
	struct locklab_run *run;
	struct task_struct *controller;
	struct locklab_crew *crew;
	struct locklab_hold algorithm;
	struct locklab_hold lock;
};

/* Protects the four variables below it, and the writing of @runs_started. */
static DEFINE_MUTEX(control_mutex);
static struct locklab_config config = LOCKLAB_DEFAULT_CONFIG;
static struct locklab_error refusal;
static struct job *latest;
static bool accepting;

/* Counts, not a flag, so that a waiter cannot miss an end that a new start follows. */
static u64 runs_started, runs_ended;
static DECLARE_WAIT_QUEUE_HEAD(run_ended);
static void (*state_changed)(void);

static bool has_ended(u64 run_number)
{
	/* Pairs with the release in control(). */
	return smp_load_acquire(&runs_ended) >= run_number;
}

enum locklab_state locklab_state(void)
{
	u64 started = READ_ONCE(runs_started);

	if (!started)
		return LOCKLAB_IDLE;
	return has_ended(started) ? LOCKLAB_DONE : LOCKLAB_RUNNING;
}

static void log_result(const struct locklab_run *run)
{
	struct locklab_summary s;

	locklab_summarise(run, &s);
	pr_info("%s: %s: %d threads, %llu ms, %llu operations, %llu contended, %llu violations, %llu lost updates%s%s\n",
		run->name, s.verdict, run->threads, s.elapsed_ns / NSEC_PER_MSEC, s.operations,
		s.contended, s.violations, s.lost_updates, *s.reason ? "; " : "", s.reason);
}

static int control(void *data)
{
	struct job *job = data;

	locklab_crew_supervise(job->crew);
	locklab_run_finish(job->run);
	locklab_release(&job->lock);
	locklab_release(&job->algorithm);
	log_result(job->run);

	/* Whoever sees the run done finds its results final, and its algorithm free to go. */
	smp_store_release(&runs_ended, runs_ended + 1);
	wake_up_all(&run_ended);
	state_changed();
	return 0;
}

/* For a job that has ended, or was never started. */
static void destroy_job(struct job *job)
{
	if (!job)
		return;
	if (job->controller) {
		kthread_stop(job->controller);
		put_task_struct(job->controller);
	}
	locklab_run_destroy(job->run);
	locklab_release(&job->lock);
	locklab_release(&job->algorithm);
	kfree(job);
}

static int hold_algorithms(struct job *job, struct locklab_error *error)
{
	int err;

	if (!config.algorithm[0])
		return locklab_refuse(error, -EINVAL, "no algorithm is chosen; set one first");
	err = locklab_hold(&job->algorithm, config.algorithm, error);
	if (err || !job->algorithm.algorithm->traits->needs_lock)
		return err;
	return locklab_hold(&job->lock, config.lock, error);
}

static int create_run(struct job *job, struct locklab_error *error)
{
	struct locklab_plan plan = {
		.config = config,
		.algorithm = job->algorithm.algorithm,
		.lock = job->lock.algorithm,
	};
	unsigned int *cpus;
	int err, count = locklab_choose_cpus(config.cpus, &cpus, error);

	if (count < 0)
		return count;
	plan.cpus = cpus;
	plan.cpu_count = count;
	locklab_describe_machine(&plan.machine);
	err = locklab_run_create(&job->run, &plan, error);
	kfree(cpus);
	return err;
}

static int create_threads(struct job *job, struct locklab_error *error)
{
	struct task_struct *task = kthread_create(control, job, "locklab");

	if (IS_ERR(task))
		return locklab_refuse(error, PTR_ERR(task),
				      "cannot create the controller thread: error %ld",
				      PTR_ERR(task));
	job->controller = get_task_struct(task);
	/* It mostly sleeps, and must get a CPU from thousands of threads that never do. */
	set_user_nice(task, MIN_NICE);
	job->crew = locklab_crew_create(job->run, error);
	return PTR_ERR_OR_ZERO(job->crew);
}

static int start(struct locklab_error *error)
{
	struct job *job;
	int err;

	if (!accepting)
		return locklab_refuse(error, -ENODEV, "the module is being loaded or unloaded");
	if (locklab_state() == LOCKLAB_RUNNING)
		return locklab_refuse(error, -EBUSY, "a run is going on; stop it first");
	job = kzalloc(sizeof(*job), GFP_KERNEL);
	if (!job)
		return locklab_refuse(error, -ENOMEM, "no memory for a run");

	cpus_read_lock();
	err = hold_algorithms(job, error) ?: create_run(job, error);
	err = err ?: create_threads(job, error);
	cpus_read_unlock();
	if (err) {
		destroy_job(job);
		return err;
	}

	destroy_job(latest);
	latest = job;
	WRITE_ONCE(runs_started, runs_started + 1);
	state_changed();
	wake_up_process(job->controller);
	return 0;
}

/* Keep and log the reason, if @err is an error. Returns @err. */
int locklab_refused(int err, const struct locklab_error *error)
{
	if (!err)
		return 0;
	mutex_lock(&control_mutex);
	refusal = *error;
	mutex_unlock(&control_mutex);
	pr_err_ratelimited("%s\n", error->text);
	return err;
}

void locklab_last_refusal(struct locklab_error *error)
{
	mutex_lock(&control_mutex);
	*error = refusal;
	mutex_unlock(&control_mutex);
}

int locklab_start(void)
{
	struct locklab_error error;
	int err;

	mutex_lock(&control_mutex);
	err = start(&error);
	mutex_unlock(&control_mutex);
	return locklab_refused(err, &error);
}

/* Returns the number of the run to wait for. */
static u64 request_stop(void)
{
	lockdep_assert_held(&control_mutex);
	if (latest)
		locklab_run_stop(latest->run, LOCKLAB_REQUESTED);
	return runs_started;
}

int locklab_stop(void)
{
	u64 number;

	mutex_lock(&control_mutex);
	number = request_stop();
	mutex_unlock(&control_mutex);
	return wait_event_interruptible(run_ended, has_ended(number));
}

int locklab_wait(void)
{
	u64 number = READ_ONCE(runs_started);

	return wait_event_interruptible(run_ended, has_ended(number));
}

/* Refuse a name or a CPU that does not exist now. A start looks again. */
static int check_exists(const struct locklab_config *wanted,
			const struct locklab_parameter *parameter, struct locklab_error *error)
{
	const char *value = (const char *)wanted + parameter->offset;
	struct locklab_hold hold;
	unsigned int *cpus;
	int err = 0;

	if (parameter->type == LOCKLAB_NAME && (*value || value != wanted->algorithm)) {
		err = locklab_hold(&hold, value, error);
		locklab_release(&hold);
	} else if (parameter->type == LOCKLAB_CPU_LIST) {
		cpus_read_lock();
		err = locklab_choose_cpus(value, &cpus, error);
		cpus_read_unlock();
		if (err > 0)
			kfree(cpus);
	}
	return min(err, 0);
}

static int set(const struct locklab_parameter *parameter, const char *text,
	       struct locklab_error *error)
{
	struct locklab_config wanted = config;
	int err;

	if (locklab_state() == LOCKLAB_RUNNING)
		return locklab_refuse(error, -EBUSY, "%s: a run is going on; stop it first",
				      parameter->name);
	err = locklab_config_set(&wanted, parameter, text, error);
	err = err ?: check_exists(&wanted, parameter, error);
	if (!err)
		config = wanted;
	return err;
}

int locklab_set(const struct locklab_parameter *parameter, const char *text)
{
	struct locklab_error error;
	int err;

	mutex_lock(&control_mutex);
	err = set(parameter, text, &error);
	mutex_unlock(&control_mutex);
	return locklab_refused(err, &error);
}

void locklab_get(struct locklab_config *copy)
{
	mutex_lock(&control_mutex);
	*copy = config;
	mutex_unlock(&control_mutex);
}

const struct locklab_run *locklab_get_run(void)
{
	mutex_lock(&control_mutex);
	return latest ? latest->run : NULL;
}

void locklab_put_run(void)
{
	mutex_unlock(&control_mutex);
}

void locklab_control_init(void (*changed)(void))
{
	mutex_lock(&control_mutex);
	state_changed = changed;
	accepting = true;
	mutex_unlock(&control_mutex);
}

void locklab_control_exit(void)
{
	u64 number;

	mutex_lock(&control_mutex);
	accepting = false;
	number = request_stop();
	wait_event_idle(run_ended, has_ended(number));
	destroy_job(latest);
	latest = NULL;
	mutex_unlock(&control_mutex);
}
