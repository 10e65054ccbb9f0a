/* SPDX-License-Identifier: GPL-2.0 */
/* The perf events that a worker counts. */
#ifndef LOCKLAB_COUNTERS_H
#define LOCKLAB_COUNTERS_H

#include <linux/types.h>

#define LOCKLAB_EVENTS 4

struct perf_event;

/**
 * struct locklab_counter - one event of one thread
 * @event: the kernel's handle
 * @fd: that of user space
 * @is_open: one of them is valid
 * @err: why it could not be opened or read; or 0
 * @began: its reading when the thread was ready to start
 * @total: from there to the end
 * @is_counted: @total is valid
 */
struct locklab_counter {
	struct perf_event *event;
	int fd;
	bool is_open;
	int err;
	struct locklab_reading {
		u64 value;
		u64 enabled_ns;
		u64 running_ns;
	} began;
	u64 total;
	bool is_counted;
};

#endif
