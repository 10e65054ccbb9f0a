// SPDX-License-Identifier: GPL-2.0
/* The perf events of a kthread. */
#include <linux/perf_event.h>

#include "harness/counters.h"
#include "harness/platform.h"

#ifdef CONFIG_PERF_EVENTS

int locklab_open_counter(struct locklab_counter *counter, u32 type, u64 config)
{
	struct perf_event_attr attr = { .type = type, .size = sizeof(attr), .config = config };

	counter->event = perf_event_create_kernel_counter(&attr, -1, current, NULL, NULL);
	return PTR_ERR_OR_ZERO(counter->event);
}

int locklab_read_counter(struct locklab_counter *counter, struct locklab_reading *reading)
{
	reading->value = perf_event_read_value(counter->event, &reading->enabled_ns,
					       &reading->running_ns);
	return 0;
}

void locklab_close_counter(struct locklab_counter *counter)
{
	perf_event_release_kernel(counter->event);
}

#else

int locklab_open_counter(struct locklab_counter *counter, u32 type, u64 config)
{
	return -ENODEV;
}

int locklab_read_counter(struct locklab_counter *counter, struct locklab_reading *reading)
{
	return -ENODEV;
}

void locklab_close_counter(struct locklab_counter *counter)
{
}

#endif
