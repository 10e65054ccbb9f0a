// SPDX-License-Identifier: GPL-2.0
/* The host's threads that are a guest's CPUs. */
#include <jansson.h>
#include <sys/socket.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/cpus.h"
#include "vm/vcpus.h"

void ask_for_vcpus(int monitor)
{
	static const char request[] = "{\"execute\": \"qmp_capabilities\"}\n"
				      "{\"execute\": \"query-cpus-fast\"}\n";

	/* If QEMU has ended already, its log will say why. */
	send(monitor, request, strlen(request), MSG_NOSIGNAL);
}

void take_vcpus(void *guest, char *text)
{
	json_t *answer = json_loads(text, 0, NULL), *cpu;
	int index, thread;
	size_t i;

	json_array_foreach(json_object_get(answer, "return"), i, cpu)
		if (!json_unpack(cpu, "{s:i, s:i}", "cpu-index", &index, "thread-id", &thread) &&
		    index < GUEST_MAX_CPUS)
			((struct guest *)guest)->vcpus[index] = thread;
	json_decref(answer);
}

static void pin_to_nth(pid_t thread, const cpu_set_t *usable, unsigned int nth)
{
	cpu_set_t one;
	int cpu = 0;

	while (!CPU_ISSET(cpu, usable) || nth--)
		cpu++;
	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	sched_setaffinity(thread, sizeof(one), &one);
}

/* Guests start at different cores, to spread out. */
void pin_vcpus(const struct guest *guest)
{
	unsigned int cores = usable_cpu_count();
	cpu_set_t usable;

	if (guest->cpus == 1 || guest->cpus > cores)
		return;
	usable_cpus(&usable);
	for (unsigned int i = 0; i < guest->cpus && guest->vcpus[i]; i++)
		pin_to_nth(guest->vcpus[i], &usable, (i + guest->qemu) % cores);
}

struct vcpu_waits vcpu_waits(const struct guest *guest)
{
	struct vcpu_waits waits = { .time_ns = monotonic_ns() };

	waits.devices_ns = thread_times(guest->qemu, guest->qemu).ran_ns;
	for (int i = 0; i < GUEST_MAX_CPUS && guest->vcpus[i]; i++)
		waits.queued_ns[i] = thread_times(guest->qemu, guest->vcpus[i]).queued_ns;
	return waits;
}

/* A wait for QEMU's own devices is part of being emulated, and no theft. */
double stolen_share(const struct vcpu_waits *start, const struct vcpu_waits *end, unsigned int cpu)
{
	s64 ns = end->queued_ns[cpu] - start->queued_ns[cpu] -
		 (end->devices_ns - start->devices_ns);

	return clamp((double)ns / (end->time_ns - start->time_ns + 1), 0.0, 1.0);
}
