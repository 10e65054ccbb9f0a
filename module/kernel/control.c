// SPDX-License-Identifier: GPL-2.0
/*
 * The life cycle: idle, running, done, running, ...
 *
 * A start prepares everything that can fail, and only then replaces the last
 * run. A controller kthread sees the new one through. The controller takes
 * neither of the two locks, and nobody waits for a run while holding one.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/cpu.h>
#include <linux/kthread.h>
#include <linux/mutex.h>
#include <linux/rwsem.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/wait.h>

#include "harness/trace.h"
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

/* Serialises all that changes a parameter or starts a run, and protects the two flags. */
static DEFINE_MUTEX(control_mutex);
static bool accepting, suspended;

/*
 * Protects what the files show, and the writing of @runs_started. A start can wait long for the
 * kernel, so readers have this lock of their own, which is written only for a moment.
 */
static DECLARE_RWSEM(view_sem);
static struct locklab_config config = LOCKLAB_DEFAULT_CONFIG;
static struct locklab_error refusal;
static struct job *latest;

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
	trace_locklab_run_end(run, &s);
	pr_info("%s: %s: %d threads, %llu ms, %llu operations, %llu contended, %llu violations, %llu lost updates%s%s%s\n",
		run->name, s.verdict, run->threads, s.elapsed_ns / NSEC_PER_MSEC, s.operations,
		s.contended, s.violations, s.lost_updates, s.disturbed ? "; disturbed" : "",
		*s.reason ? "; " : "", s.reason);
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

static bool may_hold_kernel_lock(const struct locklab_hold *hold)
{
	/* What the descriptor of another module says of it is only a claim. */
	return hold->entry || (hold->algorithm && hold->algorithm->traits->module_only);
}

static int create_run(struct job *job, struct locklab_error *error)
{
	struct locklab_plan plan = {
		.config = config,
		.algorithm = job->algorithm.algorithm,
		.lock = job->lock.algorithm,
		.opaque = !IS_ENABLED(CONFIG_PREEMPT_COUNT) &&
			  (may_hold_kernel_lock(&job->algorithm) ||
			   may_hold_kernel_lock(&job->lock)),
		.may_block = job->algorithm.entry || job->lock.entry,
	};
	struct locklab_cpu *cpus;
	int err, count = locklab_choose_cpus(&config, &cpus, error);

	if (count < 0)
		return count;
	plan.cpus = cpus;
	plan.cpu_count = count;
	locklab_describe_machine(&plan.machine);
	locklab_reset_statics(&job->algorithm);
	locklab_reset_statics(&job->lock);
	err = locklab_run_create(&job->run, &plan, error);
	kvfree(cpus);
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
	/*
	 * It mostly sleeps, and must get a CPU from thousands of threads that never do. As a
	 * real-time task it is also steered clear of a CPU that a more urgent one owns.
	 */
	sched_set_fifo_low(task);
	job->crew = locklab_crew_create(job->run, error);
	return PTR_ERR_OR_ZERO(job->crew);
}

static int start(struct locklab_error *error)
{
	struct job *job;
	int err;

	if (!accepting)
		return locklab_refuse(error, -ENODEV, "the module is being loaded or unloaded");
	if (suspended)
		return locklab_refuse(error, -EBUSY, "the machine is being suspended");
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

	down_write(&view_sem);
	swap(latest, job);
	WRITE_ONCE(runs_started, runs_started + 1);
	up_write(&view_sem);
	destroy_job(job);
	state_changed();
	wake_up_process(latest->controller);
	return 0;
}

/* Keep and log the reason, if @err is an error. Returns @err. */
int locklab_refused(int err, const struct locklab_error *error)
{
	if (!err)
		return 0;
	down_write(&view_sem);
	refusal = *error;
	up_write(&view_sem);
	pr_err_ratelimited("%s\n", error->text);
	return err;
}

void locklab_last_refusal(struct locklab_error *error)
{
	down_read(&view_sem);
	*error = refusal;
	up_read(&view_sem);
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
static u64 request_stop(enum locklab_stop why)
{
	u64 number;

	down_read(&view_sem);
	if (latest)
		locklab_run_stop(latest->run, why);
	number = runs_started;
	up_read(&view_sem);
	return number;
}

int locklab_stop(void)
{
	u64 number = request_stop(LOCKLAB_REQUESTED);

	return wait_event_interruptible(run_ended, has_ended(number));
}

/* For when no new run can start. */
static void end_last_run(enum locklab_stop why)
{
	u64 number = request_stop(why);

	wait_event_idle(run_ended, has_ended(number));
}

void locklab_suspend(bool suspend)
{
	mutex_lock(&control_mutex);
	suspended = suspend;
	mutex_unlock(&control_mutex);
	if (suspend)
		end_last_run(LOCKLAB_SUSPENDED);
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
	struct locklab_cpu *cpus;
	int err = 0;

	if (parameter->type == LOCKLAB_NAME && (*value || value != wanted->algorithm)) {
		err = locklab_hold(&hold, value, error);
		locklab_release(&hold);
	} else if (parameter->type == LOCKLAB_CPU_LIST) {
		cpus_read_lock();
		err = locklab_choose_cpus(wanted, &cpus, error);
		cpus_read_unlock();
		if (err > 0)
			kvfree(cpus);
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
	if (err)
		return err;
	down_write(&view_sem);
	config = wanted;
	up_write(&view_sem);
	return 0;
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
	down_read(&view_sem);
	*copy = config;
	up_read(&view_sem);
}

const struct locklab_run *locklab_get_run(void)
{
	down_read(&view_sem);
	return latest ? latest->run : NULL;
}

void locklab_put_run(void)
{
	up_read(&view_sem);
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
	struct job *job = NULL;

	mutex_lock(&control_mutex);
	accepting = false;
	mutex_unlock(&control_mutex);
	end_last_run(LOCKLAB_REQUESTED);

	down_write(&view_sem);
	swap(latest, job);
	up_write(&view_sem);
	destroy_job(job);
}
