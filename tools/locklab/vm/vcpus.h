/* SPDX-License-Identifier: GPL-2.0 */
/* The host's threads that are a guest's CPUs. */
#ifndef LOCKLAB_VCPUS_H
#define LOCKLAB_VCPUS_H

#include "vm/guest.h"

/* How long each had waited for one of the host's CPUs at @time_ns, and QEMU's devices had run. */
struct vcpu_waits {
	u64 time_ns;
	u64 devices_ns;
	u64 queued_ns[GUEST_MAX_CPUS];
};

/* Ask QEMU's monitor for the threads, and hand each line of its answer to the second function. */
void ask_for_vcpus(int monitor);
void take_vcpus(void *guest, char *text);

/* Give each a core of its own. A busy host would stack them, and they would never race. */
void pin_vcpus(const struct guest *guest);
struct vcpu_waits vcpu_waits(const struct guest *guest);
double stolen_share(const struct vcpu_waits *start, const struct vcpu_waits *end, unsigned int cpu);

#endif
