// SPDX-License-Identifier: GPL-2.0
/* Sets of CPUs, and what this machine is. */
#include <glob.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "base/cpus.h"
#include "base/process.h"

#define CPU_FOLDER "/sys/devices/system/cpu/cpu%d"

void usable_cpus(cpu_set_t *set)
{
	if (sched_getaffinity(0, sizeof(*set), set))
		fail(STATUS_CANNOT, "cannot list the CPUs: %m; the limit is %d", CPU_SETSIZE);
}

unsigned int usable_cpu_count(void)
{
	cpu_set_t set;

	usable_cpus(&set);
	return CPU_COUNT(&set);
}

/* Read "N" or "N-M". Returns what follows it, or NULL. */
static const char *parse_range(const char *text, unsigned long *first, unsigned long *last)
{
	char *end;

	if (!isdigit((unsigned char)*text))
		return NULL;
	*first = strtoul(text, &end, 10);
	*last = *first;
	if (*end == '-' && isdigit((unsigned char)end[1]))
		*last = strtoul(end + 1, &end, 10);
	return *first <= *last && (!*end || strchr(", ", *end)) ? end : NULL;
}

static int refuse_absent(const cpu_set_t *set, const char *list, unsigned long cpu,
			 struct locklab_error *error)
{
	int highest = CPU_SETSIZE - 1;

	while (highest && !CPU_ISSET(highest, set))
		highest--;
	return locklab_refuse(error, -EINVAL,
			      "cpus=%s: CPU %lu is not available; there are %d, numbered up to %d",
			      list, cpu, CPU_COUNT(set), highest);
}

int select_cpus(cpu_set_t *set, const char *list, struct locklab_error *error)
{
	const char *text = list;
	unsigned long cpu, last;
	cpu_set_t chosen;

	if (!*list || locklab_same_name(list, "all"))
		return 0;
	CPU_ZERO(&chosen);
	for (; *text; text += strspn(text, ", ")) {
		text = parse_range(text, &cpu, &last);
		if (!text)
			return locklab_refuse(error, -EINVAL,
					      "cpus=%s: expected a list such as 0-3,8", list);
		for (; cpu <= last; cpu++) {
			if (cpu >= CPU_SETSIZE || !CPU_ISSET(cpu, set))
				return refuse_absent(set, list, cpu, error);
			CPU_SET(cpu, &chosen);
		}
	}
	*set = chosen;
	return 0;
}

void leave_isolated_cpus(cpu_set_t *set)
{
	static const char *const lists[] = { "/sys/devices/system/cpu/isolated",
					     "/sys/devices/system/cpu/nohz_full" };
	unsigned long cpu, last;
	cpu_set_t left = *set;

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++) {
		char *list = read_file(lists[i], NULL) ?: xstrdup("");

		*strchrnul(list, '\n') = '\0';
		for (const char *at = list; (at = parse_range(at + (*at == ','), &cpu, &last));)
			for (; cpu <= last && cpu < CPU_SETSIZE; cpu++)
				CPU_CLR(cpu, &left);
		free(list);
	}
	if (CPU_COUNT(&left))
		*set = left;
}

struct locklab_cpu locate_cpu(int cpu)
{
	char *path = xasprintf(CPU_FOLDER "/topology/thread_siblings_list", cpu);
	char *siblings = read_file(path, NULL), *pattern = xasprintf(CPU_FOLDER "/node[0-9]*", cpu);
	struct locklab_cpu place = { .id = cpu, .core = siblings ? atoi(siblings) : cpu };
	glob_t found = {};

	if (!glob(pattern, 0, NULL, &found))
		place.node = atoi(kbasename(found.gl_pathv[0]) + strlen("node"));
	globfree(&found);
	free(pattern);
	free(siblings);
	free(path);
	return place;
}

u64 cpu_time_ns(pthread_t thread)
{
	struct timespec used = {};
	clockid_t clock;

	if (!pthread_getcpuclockid(thread, &clock))
		clock_gettime(clock, &used);
	return (u64)used.tv_sec * NSEC_PER_SEC + used.tv_nsec;
}

struct thread_times thread_times(pid_t process, pid_t thread)
{
	char *path = xasprintf("/proc/%d/task/%d/schedstat", process, thread);
	char *text = read_file(path, NULL), *rest;
	struct thread_times times = {};

	if (text) {
		times.ran_ns = strtoull(text, &rest, 10);
		times.queued_ns = strtoull(rest, NULL, 10);
	}
	free(text);
	free(path);
	return times;
}

/* The value of the first "@key : value" line; its length is in *@length. */
static const char *cpuinfo_field(const char *info, const char *key, int *length)
{
	const char *line = strstr(info, key), *value = line ? strstr(line, ": ") : NULL;

	value = value ? value + 2 : "";
	*length = strcspn(value, "\n");
	return value;
}

void describe_machine(struct locklab_machine *machine)
{
	char *info = read_file("/proc/cpuinfo", NULL) ?: xstrdup("");
	int model_length, maker_length, part_length;
	const char *model = cpuinfo_field(info, "model name", &model_length);
	const char *maker = cpuinfo_field(info, "CPU implementer", &maker_length);
	const char *part = cpuinfo_field(info, "CPU part", &part_length);
	struct utsname system;

	uname(&system);
	strscpy(machine->kernel, system.release, sizeof(machine->kernel));
	if (maker_length)
		snprintf(machine->cpu_model, sizeof(machine->cpu_model),
			 "arm64 implementer %.*s part %.*s", maker_length, maker, part_length,
			 part);
	else
		snprintf(machine->cpu_model, sizeof(machine->cpu_model), "%.*s", model_length,
			 model);
	machine->cpus = sysconf(_SC_NPROCESSORS_ONLN);
	/* Arm keeps implementer 0 for software. */
	machine->emulated = strstr(machine->cpu_model, "QEMU TCG") || !strncmp(maker, "0x00", 4);
	free(info);
}
