// SPDX-License-Identifier: GPL-2.0
/* The CPUs of a run, and the machine that they belong to. */
#include <linux/cpu.h>
#include <linux/cpumask.h>
#include <linux/processor.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/utsname.h>

#include "kernel/cpus.h"

static int parse_cpus(const char *list, struct cpumask *mask, struct locklab_error *error)
{
	int err = cpulist_parse(*list ? list : "all", mask);

	if (!*list || !strcasecmp(list, "all"))
		cpumask_copy(mask, cpu_online_mask);
	if (err == -ERANGE || err == -EOVERFLOW || (!err && !cpumask_subset(mask, cpu_online_mask)))
		return locklab_refuse(error, -ENODEV,
				      "cpus=%s: not all of these are online; choose from %*pbl",
				      list, cpumask_pr_args(cpu_online_mask));
	/* The parser would stop at a line end, and drop the rest. */
	if (err || cpumask_empty(mask) || strchr(list, '\n'))
		return locklab_refuse(error, -EINVAL, "cpus=%s: expected a list such as 0-3,6",
				      list);
	return 0;
}

/**
 * locklab_choose_cpus() - turn the parameter "cpus" into numbers
 * @list: such as "0-3,6"; empty for all that are online
 * @cpus: receives an array for kfree(), unless there is an error
 * @error: receives the reason for a refusal
 *
 * Context: Under cpus_read_lock().
 * Return: how many there are, or a negative error.
 */
int locklab_choose_cpus(const char *list, unsigned int **cpus, struct locklab_error *error)
{
	unsigned int *chosen = kcalloc(nr_cpu_ids, sizeof(*chosen), GFP_KERNEL);
	cpumask_var_t mask;
	int cpu, count = 0, err;

	if (!chosen || !zalloc_cpumask_var(&mask, GFP_KERNEL)) {
		kfree(chosen);
		return locklab_refuse(error, -ENOMEM, "no memory for the list of CPUs");
	}
	err = parse_cpus(list, mask, error);
	if (err) {
		kfree(chosen);
	} else {
		for_each_cpu(cpu, mask)
			chosen[count++] = cpu;
		*cpus = chosen;
	}
	free_cpumask_var(mask);
	return err ?: count;
}

#if defined(CONFIG_X86)

#define HYPERVISOR_LEAF 0x40000000

static void describe_cpu(struct locklab_machine *machine)
{
	u32 eax, vendor[3];

	strscpy(machine->cpu_model, boot_cpu_data.x86_model_id, sizeof(machine->cpu_model));
	cpuid(HYPERVISOR_LEAF, &eax, &vendor[0], &vendor[1], &vendor[2]);
	machine->emulated = !memcmp(vendor, "TCGTCGTCGTCG", sizeof(vendor));
}

#elif defined(CONFIG_ARM64)

static void describe_cpu(struct locklab_machine *machine)
{
	snprintf(machine->cpu_model, sizeof(machine->cpu_model),
		 "arm64 implementer 0x%02x part 0x%03x", read_cpuid_implementor(),
		 read_cpuid_part_number());
	/* Arm reserves implementer 0 for software. */
	machine->emulated = !read_cpuid_implementor();
}

#else

static void describe_cpu(struct locklab_machine *machine)
{
	strscpy(machine->cpu_model, init_utsname()->machine, sizeof(machine->cpu_model));
}

#endif

void locklab_describe_machine(struct locklab_machine *machine)
{
	*machine = (struct locklab_machine){ .engine = "module", .cpus = num_online_cpus() };
	strscpy(machine->kernel, init_utsname()->release, sizeof(machine->kernel));
	describe_cpu(machine);
}
