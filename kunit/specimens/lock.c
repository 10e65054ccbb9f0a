// SPDX-License-Identifier: GPL-2.0
/* A test-and-set lock with many ways to go wrong. */
#include <linux/bottom_half.h>
#include <linux/delay.h>
#include <linux/sched.h>

#include <locklab/algorithm.h>

static DEFINE_MUTEX(specimen_mutex);

static void jam(void)
{
	specimen_jam_line = __LINE__ + 2;
	for (;;)
		cpu_relax();
}

struct specimen_lock {
	int held;
	int turn;
	bool dozed;
	bool is_first;
};

static void specimen_lock_init(void *state, const struct locklab_setup *setup)
{
	struct specimen_lock *l = state;

	l->is_first = !setup->lock_class;
}

/* The ways never to get in. */
static void jam_as_asked(struct specimen_lock *l, int me)
{
	if (specimen_quirk == JAMS_WITH_IRQS_OFF)
		local_irq_disable();
	if (specimen_quirk == JAMS_WITH_PREEMPTION_OFF)
		preempt_disable();
	if (specimen_quirk == JAMS_WITH_SOFTIRQS_OFF)
		local_bh_disable();
	while (specimen_quirk == JAMS_WITHOUT_RELAXING && !READ_ONCE(l->held))
		;
	while (specimen_quirk == JAMS_IN_HUGE_BACKOFF)
		locklab_backoff(UINT_MAX);
	while (specimen_quirk == JAMS_IN_HUGE_DELAY)
		locklab_delay(ULONG_MAX);
	while (specimen_quirk == JAMS_BUSILY) {
		WRITE_ONCE(l->turn, me);
		cpu_relax();
	}
	jam();
}

static void specimen_lock_lock(struct specimen_lock *l, int me, int n)
{
	if (specimen_quirk == LETS_ALL_IN)
		return;
	if (specimen_quirk == FIRST_LOCK_LETS_ALL_IN && l->is_first)
		return;
	if (specimen_quirk == LETS_HANDLERS_IN && in_hardirq())
		return;
	if (specimen_quirk == JAMS_HANDLERS && in_hardirq())
		jam();
	if (specimen_quirk == TAKES_MUTEX && irqs_disabled())
		mutex_lock(&specimen_mutex);
	if (specimen_quirk >= JAMS && specimen_quirk <= JAMS_BUSILY &&
	    specimen_quirk != JAMS_IN_UNLOCK)
		jam_as_asked(l, me);
	if (specimen_quirk == TAKES_TURNS)
		smp_cond_load_acquire(&l->turn, VAL == me); /* Pairs with the unlock. */
	while (xchg(&l->held, 1))
		cpu_relax();
	BUG_ON(specimen_quirk == FAILS_BUG_ON);
	WARN_ON(specimen_quirk == FAILS_WARN_ON);
	/* To the others this looks like a virtual CPU that the host has paused. */
	if (specimen_quirk == DOZES_ONCE && !l->dozed) {
		l->dozed = true;
		msleep(400);
	}
}

static void specimen_lock_unlock(struct specimen_lock *l, int me, int n)
{
	/* Were it to free a thread's lock, the first overlap could be of two threads. */
	if (specimen_quirk == LETS_HANDLERS_IN && in_hardirq())
		return;
	if (specimen_quirk == JAMS_IN_UNLOCK)
		jam();
	if (specimen_quirk == TAKES_TURNS)
		xchg(&l->turn, (me + 1) % n);
	if (specimen_quirk == LEAVES_IRQS_OFF)
		local_irq_disable();
	/* Publishes the critical section. */
	smp_store_release(&l->held, 0);
	/* Any sooner, a handler could find its own thread inside, and the run would stall. */
	if (specimen_quirk == TURNS_IRQS_ON && in_task())
		local_irq_enable();
}

LOCKLAB_LOCK(specimen_lock) = { .init = specimen_lock_init, .claims = LOCKLAB_SOUND };

/* The same lock, which masks interrupts as a file without the kernel's headers would. */
struct specimen_masking {
	struct specimen_lock lock;
	bool was_masked;
};

static void specimen_masking_lock(struct specimen_masking *l, int me, int n)
{
	bool was_masked = locklab_mask_interrupts();

	BUG_ON(!locklab_interrupts_masked() || irqs_disabled() != (n > locklab_thread_count()));
	BUG_ON(locklab_in_handler() == in_task());
	BUG_ON(!was_masked && locklab_in_handler());
	BUG_ON(locklab_thread_number() != me % locklab_thread_count());
	specimen_lock_lock(&l->lock, me, n);
	l->was_masked = was_masked;
}

static void specimen_masking_unlock(struct specimen_masking *l, int me, int n)
{
	bool unmasks = !l->was_masked || specimen_quirk == UNMASKS_ALWAYS;

	if (unmasks && specimen_quirk == UNMASKS_TOO_SOON)
		locklab_unmask_interrupts();
	specimen_lock_unlock(&l->lock, me, n);
	if (unmasks && specimen_quirk != NEVER_UNMASKS)
		locklab_unmask_interrupts();
}

LOCKLAB_LOCK(specimen_masking) = { .claims = LOCKLAB_SOUND };

/* The same lock, with which each thread must enrol: on its own task, in turn, before any use. */
struct specimen_enrolled {
	struct specimen_lock lock;
	int count;
	struct task_struct *task[];
};

static void specimen_enrolled_enrol(void *state, int me, int n)
{
	struct specimen_enrolled *l = state;

	specimen_lock_lock(&l->lock, me, n);
	BUG_ON(specimen_quirk == INIT_FAILS_BUG_ON);
	WARN_ON(l->count++ != me);
	l->task[me] = current;
	if (specimen_quirk != INIT_KEEPS_LOCK)
		specimen_lock_unlock(&l->lock, me, n);
}

static void specimen_enrolled_lock(struct specimen_enrolled *l, int me, int n)
{
	WARN_ON(l->count != n || l->task[me] != current);
	specimen_lock_lock(&l->lock, me, n);
}

#define specimen_enrolled_unlock specimen_lock_unlock

LOCKLAB_LOCK(specimen_enrolled) = {
	.claims = LOCKLAB_SOUND,
	.per_thread = sizeof(struct task_struct *),
	.thread_init = specimen_enrolled_enrol,
};

/* The same lock, slandered. */
static const struct locklab_traits slander = { .flaw = LOCKLAB_UNSAFE };
static const struct locklab_algorithm specimen_slandered_algorithm = {
	.name = "specimen_slandered",
	.size = sizeof(struct specimen_lock),
	.traits = &slander,
	.ops = &specimen_lock_ops,
};
