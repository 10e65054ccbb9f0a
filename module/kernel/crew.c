// SPDX-License-Identifier: GPL-2.0
/* The kthreads of a run: one pinned to a CPU for each worker. */
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/sched.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/topology.h>
#include <linux/wait.h>

#include "harness/platform.h"
#include "kernel/crew.h"

struct member {
	struct locklab_worker *worker;
	struct locklab_crew *crew;
	struct task_struct *task;
};

/**
 * struct locklab_crew - the kthreads of a run
 * @run: what they work on
 * @working: how many have not come to locklab_exit()
 * @ended: woken when none is left
 * @size: how many exist, each with a reference to its task
 * @member: one for each worker of @run
 */
struct locklab_crew {
	struct locklab_run *run;
	atomic_t working;
	wait_queue_head_t ended;
	int size;
	struct member member[];
};

static bool all_have_ended(struct locklab_crew *crew)
{
	/* Pairs with the decrement in locklab_exit(). */
	return !atomic_read_acquire(&crew->working);
}

static int work(void *data)
{
	struct member *member = data;

	locklab_work(member->worker);
	return 0;
}

struct locklab_worker *locklab_current_worker(void)
{
	struct member *member = kthread_func(current) == work ? kthread_data(current) : NULL;

	return member ? member->worker : NULL;
}

void locklab_exit(struct locklab_worker *worker)
{
	struct member *member = kthread_data(current);
	struct locklab_crew *crew = member->crew;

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

	/* Others may still follow a pointer to a queue node on this stack. */
	if (atomic_dec_and_test(&crew->working))
		wake_up_all(&crew->ended);
	wait_event_idle(crew->ended, all_have_ended(crew));
	kthread_complete_and_exit(NULL, 0);
}

/* kthread_stop() waits for a thread that has ended, and cancels one that was never woken. */
void locklab_crew_dismiss(struct locklab_crew *crew)
{
	for (int i = 0; i < crew->size; i++) {
		kthread_stop(crew->member[i].task);
		put_task_struct(crew->member[i].task);
	}
	kvfree(crew);
}

static int recruit(struct locklab_crew *crew, struct locklab_worker *worker)
{
	struct member *member = &crew->member[worker->id];
	struct task_struct *task;

	member->worker = worker;
	member->crew = crew;
	task = kthread_create_on_node(work, member, cpu_to_node(worker->cpu), "locklab/%d",
				      worker->id);
	if (IS_ERR(task))
		return PTR_ERR(task);
	member->task = get_task_struct(task);
	kthread_bind(task, worker->cpu);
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

	crew = kvzalloc(struct_size(crew, member, run->workers), GFP_KERNEL);
	if (!crew)
		return ERR_PTR(locklab_refuse(error, -ENOMEM, "no memory for the threads"));
	crew->run = run;
	atomic_set(&crew->working, run->workers);
	init_waitqueue_head(&crew->ended);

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

/* Wake the threads, watch them for a stall, and return when all are gone. */
void locklab_crew_supervise(struct locklab_crew *crew)
{
	unsigned int pause_us;

	for (int i = 0; i < crew->size; i++) {
		wake_up_process(crew->member[i].task);
		cond_resched();
	}
	while ((pause_us = locklab_watch(crew->run, locklab_now_ns())))
		wait_event_interruptible_hrtimeout(crew->ended, all_have_ended(crew),
						   ns_to_ktime(pause_us * NSEC_PER_USEC));
	wait_event_idle(crew->ended, all_have_ended(crew));
	locklab_crew_dismiss(crew);
}
