// SPDX-License-Identifier: GPL-2.0
/* Loading and unloading, and the parameters that insmod takes. */
#include <linux/module.h>
#include <linux/moduleparam.h>
#include <linux/suspend.h>

#include "kernel/control.h"
#include "kernel/files.h"

#ifndef CONFIG_64BIT
#error "locklab needs a 64-bit kernel: its counters are read while they are written"
#endif

static int set_parameter(const char *text, const struct kernel_param *param)
{
	struct locklab_error error;
	const struct locklab_parameter *parameter = locklab_find_parameter(param->name, &error);

	return parameter ? locklab_set(parameter, text) : locklab_refused(-ENOENT, &error);
}

static const struct kernel_param_ops parameter_ops = { .set = set_parameter };

/* Mode 0: once the module is loaded, they are in /sys/kernel/locklab. */
#define PARAMETER(name, text)                           \
	module_param_cb(name, &parameter_ops, NULL, 0); \
	MODULE_PARM_DESC(name, text)

PARAMETER(algorithm, "what to run at once; without it the module loads idle");
PARAMETER(threads, "how many threads, up to 4096 (default: one for each CPU)");
PARAMETER(duration_ms, "how long; also 0.5s or 2m (default: 1000)");
PARAMETER(cpus, "the CPUs to use, such as 0-3,6 (default: all that are not isolated)");
PARAMETER(mode, "torture or bench (default: torture)");
PARAMETER(seed, "the seed of all random choices (default: a new one)");
PARAMETER(hold_ns, "time inside the critical section (default: 0)");
PARAMETER(think_ns, "time between two operations (default: 0)");
PARAMETER(overtakes, "measure how often a waiting thread is passed (default: 0)");
PARAMETER(groups, "how many groups a group lock has (default: 2)");
PARAMETER(lock, "the lock that await is built on (default: ticket)");
PARAMETER(delay_ns, "the pause between two attempts of await (default: 0)");
PARAMETER(latency, "how many looks of its receiver a message may sit out (default: 8)");
PARAMETER(fifo, "deliver each sender's messages in order (default: 0)");
PARAMETER(placement, "spread the threads over cores, siblings or nodes first (default: cores)");
PARAMETER(nodes, "pretend to have this many NUMA nodes, where there is one (default 0: no)");
PARAMETER(read_percent,
	  "the share of operations that only read, for locks with readers (default: 50)");
PARAMETER(writers, "so many threads only write, and the others only read (default 0: all do both)");
PARAMETER(locks, "how many locks of the algorithm there are, up to 16 (default: 1)");
PARAMETER(nested, "how many of them each operation takes, in order (default: 1)");
PARAMETER(interrupts,
	  "a handler on each CPU contends too: off, masked, unmasked or other (default: off)");
PARAMETER(interrupt_hz, "how often each handler runs at most (default: 1000)");
PARAMETER(timing, "which operations are timed: sampled or all (default: sampled)");
PARAMETER(counters, "the perf events to count: hardware, software or off (default: hardware)");

/* The threads are not freezable, and would keep their CPUs busy all through a suspend to idle. */
static int follow_suspend(struct notifier_block *block, unsigned long event, void *unused)
{
	locklab_suspend(event == PM_SUSPEND_PREPARE || event == PM_HIBERNATION_PREPARE ||
			event == PM_RESTORE_PREPARE);
	return NOTIFY_OK;
}

static struct notifier_block suspend_notifier = { .notifier_call = follow_suspend };

/* The run ends before the files go, which lets go of whoever waits for it inside one. */
static void locklab_unload(void)
{
	unregister_pm_notifier(&suspend_notifier);
	locklab_control_exit();
	locklab_debugfs_exit();
	locklab_sysfs_exit();
}

static int __init locklab_load(void)
{
	struct locklab_config config;
	int err;

	locklab_get(&config);
	err = locklab_sysfs_init();
	if (err)
		return err;
	locklab_control_init(locklab_sysfs_notify);
	err = register_pm_notifier(&suspend_notifier);
	if (!err && config.algorithm[0])
		err = locklab_start();
	if (err) {
		locklab_unload();
		return err;
	}
	/* Last, because a failed load frees the module even if a debugfs file is open. */
	locklab_debugfs_init();
	return 0;
}

module_init(locklab_load);
module_exit(locklab_unload);

MODULE_DESCRIPTION("Run busy-wait locks and barriers on pinned kthreads, and report on them");
MODULE_LICENSE("GPL");
