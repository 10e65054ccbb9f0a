// SPDX-License-Identifier: GPL-2.0
/* The perf events of a pthread. They count in user space only, which needs no privilege. */
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/perf_event.h>

#include "harness/counters.h"
#include "harness/platform.h"

int locklab_open_counter(struct locklab_counter *counter, u32 type, u64 config)
{
	struct perf_event_attr attr = {
		.type = type,
		.size = sizeof(attr),
		.config = config,
		.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING,
		.exclude_kernel = 1,
		.exclude_hv = 1,
	};

	counter->fd = syscall(SYS_perf_event_open, &attr, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
	if (counter->fd < 0)
		return -errno;
	/* The threads must still be able to read their usage from files. */
	if (counter->fd < sysconf(_SC_OPEN_MAX) / 2)
		return 0;
	close(counter->fd);
	return -EMFILE;
}

int locklab_read_counter(struct locklab_counter *counter, struct locklab_reading *reading)
{
	return read(counter->fd, reading, sizeof(*reading)) == sizeof(*reading) ? 0 : -EIO;
}

void locklab_close_counter(struct locklab_counter *counter)
{
	close(counter->fd);
}
