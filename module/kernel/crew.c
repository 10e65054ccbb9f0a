// SPDX-License-Identifier: GPL-2.0
/* The kthreads of a run: one pinned to a CPU for each worker. */
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/pid.h>
#include <linux/rcuwait.h>
#include <linux/sched.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/wait.h>

#include "kernel/crew.h"
#include "kernel/escape.h"
#include "kernel/timer.h"

/* How long a thread may take to end, before it is moved to a CPU that is known to have time. */
#define EVACUATION_JIFFIES HZ
#define SEE_OFF_US 200
#define NO_ESCAPE "interrupts=%s: a handler's wait can be ended only on x86-64 and arm64"

struct member {
	struct locklab_worker *worker;
	struct locklab_crew *crew;
	struct task_struct *task;
	struct locklab_timer *timer;
};

/**
 * struct locklab_crew - the kthreads of a run
 * @run: what they work on
 * @working: how many have not come to locklab_exit()
 * @ended: woken when none is left
 * @gate: woken when @open is set
 * @open: the threads may start, or end
 * @size: how many exist, each with a reference to its task
 * @member: one for each worker of @run
 */
struct locklab_crew {
	struct locklab_run *run;
	atomic_t working;
	wait_queue_head_t ended;
	wait_queue_head_t gate;
	bool open;
	int size;
	struct member member[];
};

/* Unlike a wait queue, this can be woken with interrupts off even under PREEMPT_RT. */
static struct rcuwait watcher = __RCUWAIT_INITIALIZER(watcher);
static bool summoned;

static bool all_have_ended(struct locklab_crew *crew)
{
	/* Pairs with the decrement in locklab_exit(). */
	return !atomic_read_acquire(&crew->working);
}

static int work(void *data)
{
	struct member *member = data;

	allow_kernel_signal(SIGKILL);
	if (member->timer)
		locklab_timer_start(member->timer);
	locklab_work(member->worker);
	locklab_exit(member->worker);
	return 0;
}

static struct member *own_member(void)
{
	return kthread_data(current);
}

struct locklab_worker *locklab_current_worker(void)
{
	if (in_hardirq())
		return locklab_current_handler();
	return kthread_func(current) == work ? own_member()->worker : NULL;
}

static struct locklab_crew *own_crew(void)
{
	return own_member()->crew;
}

static void open_gate(struct locklab_crew *crew)
{
	WRITE_ONCE(crew->open, true);
	wake_up_all(&crew->gate);
}

void locklab_open_gate(void)
{
	open_gate(own_crew());
}

void locklab_wait_at_gate(void)
{
	struct locklab_crew *crew = own_crew();

	wait_event_idle(crew->gate, READ_ONCE(crew->open));
}

void locklab_wake_watcher(void)
{
	WRITE_ONCE(summoned, true);
	rcuwait_wake_up(&watcher);
}

void locklab_exit(struct locklab_worker *worker)
{
	struct locklab_crew *crew;

	/* With this way out, objtool does not ask for a __noreturn that it would not believe. */
	if (WARN_ON_ONCE(worker != locklab_current_worker()))
		return;
	if (worker->interrupted) {
		locklab_abandon_handler();
		return;
	}
	crew = own_crew();

	/* Undo what an algorithm that is cut off in mid-operation may have done. */
	if (irqs_disabled())
		local_irq_enable();
	while (softirq_count())
		local_bh_enable();
	while (preempt_count())
		preempt_enable();
	while (rcu_preempt_depth()) {
		__acquire(RCU);
		rcu_read_unlock();
	}

	if (own_member()->timer)
		locklab_timer_stop(own_member()->timer);
	locklab_wind_up(worker);

	/* Others may still follow a pointer to a queue node on this stack. */
	if (atomic_dec_and_test(&crew->working))
		wake_up_all(&crew->ended);
	wait_event_idle(crew->ended, all_have_ended(crew));
	kthread_complete_and_exit(NULL, 0);
}

void locklab_sleep_was_ended(void)
{
	struct locklab_worker *worker = locklab_current_worker();

	if (!worker)
		return;
	if (irqs_disabled() || worker->interrupted)
		locklab_run_stop(worker->run, LOCKLAB_SLEPT_MASKED);
	else
		WRITE_ONCE(worker->run->left_asleep, true);
	locklab_exit(worker);
}
EXPORT_SYMBOL_GPL(locklab_sleep_was_ended);

/* kthread_stop() cancels a thread that was never woken. Such a one is not yet tied to a CPU. */
void locklab_crew_dismiss(struct locklab_crew *crew)
{
	for (int i = 0; i < crew->size; i++) {
		kthread_stop(crew->member[i].task);
		put_task_struct(crew->member[i].task);
	}
	/* A handler's stack, too, may have a queue node that any thread can reach. */
	for (int i = 0; i < crew->run->workers; i++)
		locklab_timer_destroy(crew->member[i].timer);
	kvfree(crew);
}

static int recruit(struct locklab_crew *crew, struct locklab_worker *worker)
{
	struct member *member = &crew->member[worker->id];
	struct locklab_worker *handler = locklab_handler_of(worker);
	struct task_struct *task;

	member->timer = handler ? locklab_timer_create(handler) : NULL;
	if (handler && !member->timer)
		return -ENOMEM;
	member->worker = worker;
	member->crew = crew;
	task = kthread_create_on_node(work, member, cpu_to_node(worker->cpu), "locklab/%d",
				      worker->id);
	if (IS_ERR(task))
		return PTR_ERR(task);
	member->task = get_task_struct(task);
	/* They never sleep, so everything else on the machine must come first. */
	set_user_nice(task, MAX_NICE);
	crew->size++;
	return 0;
}

/* Call it under cpus_read_lock(). The threads stay asleep. */
struct locklab_crew *locklab_crew_create(struct locklab_run *run, struct locklab_error *error)
{
	struct locklab_worker *worker;
	struct locklab_crew *crew;

	if (run->handlers && !LOCKLAB_CAN_ESCAPE)
		return ERR_PTR(locklab_refuse(error, -EINVAL, NO_ESCAPE,
					      locklab_interrupts_names[run->config.interrupts]));
	crew = kvzalloc(struct_size(crew, member, run->workers), GFP_KERNEL);
	if (!crew)
		return ERR_PTR(locklab_refuse(error, -ENOMEM, "no memory for the threads"));
	crew->run = run;
	atomic_set(&crew->working, run->workers);
	init_waitqueue_head(&crew->ended);
	init_waitqueue_head(&crew->gate);

	for_each_worker(worker, run) {
		int err = recruit(crew, worker);

		if (!err)
			continue;
		locklab_crew_dismiss(crew);
		return ERR_PTR(locklab_refuse(error, err, "cannot create thread %d of %d: error %d",
					      worker->id, run->workers, err));
	}
	return crew;
}

static void watch(struct locklab_run *run)
{
	unsigned int pause_us;

	while ((pause_us = locklab_watch(run, locklab_now_ns()))) {
		ktime_t pause = ns_to_ktime((u64)pause_us * NSEC_PER_USEC);

		prepare_to_rcuwait(&watcher);
		set_current_state(TASK_IDLE);
		if (!READ_ONCE(summoned))
			schedule_hrtimeout(&pause, HRTIMER_MODE_REL);
		finish_rcuwait(&watcher);
		/* The next look must see the reason for any summons that this clears. */
		smp_store_mb(summoned, false);
	}
}

/*
 * A thread cannot end on a CPU that a real-time task owns. The caller's CPU is not such a one.
 * A thread that has not ended there either, by the next call, sleeps in one of the kernel's locks.
 */
static void evacuate(struct locklab_crew *crew)
{
	const struct cpumask *here = cpumask_of(raw_smp_processor_id());
	bool again = crew->run->evacuated;

	WRITE_ONCE(crew->run->evacuated, true);
	for (int i = 0; i < crew->size; i++) {
		if (!pid_alive(crew->member[i].task))
			continue;
		set_cpus_allowed_ptr(crew->member[i].task, here);
		/* Under PREEMPT_RT a sleeper's timer needs a thread on the CPU that it has left. */
		wake_up_process(crew->member[i].task);
		if (again)
			send_sig(SIGKILL, crew->member[i].task, 1);
	}
}

/* kthread_stop() would wait for each thread without a time limit. */
static void see_off(struct locklab_crew *crew)
{
	unsigned long patience = jiffies;

	if (READ_ONCE(crew->run->stop) != LOCKLAB_CPU_DENIED)
		patience += EVACUATION_JIFFIES;
	for (int i = 0; i < crew->size; i++) {
		while (pid_alive(crew->member[i].task)) {
			if (time_after_eq(jiffies, patience)) {
				evacuate(crew);
				patience = jiffies + EVACUATION_JIFFIES;
			}
			usleep_range(SEE_OFF_US, 2 * SEE_OFF_US);
		}
	}
}

/* Wake the threads, watch them for a stall, and return when all are gone. */
void locklab_crew_supervise(struct locklab_crew *crew)
{
	for (int i = 0; i < crew->size; i++) {
		kthread_bind(crew->member[i].task, crew->member[i].worker->cpu);
		wake_up_process(crew->member[i].task);
		cond_resched();
	}
	watch(crew->run);
	open_gate(crew);
	see_off(crew);
	locklab_crew_dismiss(crew);
}
