// SPDX-License-Identifier: GPL-2.0
/* The CPUs of a run, and the machine that they belong to. */
#include <linux/cpu.h>
#include <linux/cpumask.h>
#include <linux/processor.h>
#include <linux/rcupdate.h>
#include <linux/sched/isolation.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/topology.h>
#include <linux/utsname.h>
#include <linux/version.h>

#include "kernel/cpus.h"

/* The CPUs that nobody has set aside, with isolcpus= or nohz_full=, for work of their own. */
static void default_cpus(struct cpumask *mask)
{
	rcu_read_lock();
	cpumask_and(mask, housekeeping_cpumask(HK_TYPE_DOMAIN), housekeeping_cpumask(HK_TYPE_TICK));
	rcu_read_unlock();
	if (!cpumask_and(mask, mask, cpu_online_mask))
		cpumask_copy(mask, cpu_online_mask);
}

static int parse_cpus(const char *list, struct cpumask *mask, struct locklab_error *error)
{
	int err = 0;

	if (!*list)
		default_cpus(mask);
	else if (!strcasecmp(list, "all"))
		cpumask_copy(mask, cpu_online_mask);
	else
		err = cpulist_parse(list, mask);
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

static struct locklab_cpu locate(unsigned int cpu)
{
	return (struct locklab_cpu){
		.id = cpu,
		.core = min(cpumask_first(topology_sibling_cpumask(cpu)), cpu),
		.node = max(cpu_to_node(cpu), 0),
	};
}

/**
 * locklab_choose_cpus() - find the CPUs of a run, in the order in which threads get them
 * @config: its "cpus" and "placement" decide
 * @cpus: receives an array for kvfree(), unless there is an error
 * @error: receives the reason for a refusal
 *
 * Context: Under cpus_read_lock().
 * Return: how many there are, or a negative error.
 */
int locklab_choose_cpus(const struct locklab_config *config, struct locklab_cpu **cpus,
			struct locklab_error *error)
{
	struct locklab_cpu *chosen = kvcalloc(nr_cpu_ids, sizeof(*chosen), GFP_KERNEL);
	cpumask_var_t mask;
	int cpu, count = 0, err;

	if (!chosen || !zalloc_cpumask_var(&mask, GFP_KERNEL)) {
		kvfree(chosen);
		return locklab_refuse(error, -ENOMEM, "no memory for the list of CPUs");
	}
	err = parse_cpus(config->cpus, mask, error);
	if (err) {
		kvfree(chosen);
	} else {
		for_each_cpu(cpu, mask)
			chosen[count++] = locate(cpu);
		locklab_order_cpus(chosen, count, config->placement);
		*cpus = chosen;
	}
	free_cpumask_var(mask);
	return err ?: count;
}

#if defined(CONFIG_X86)

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 15, 0)
#include <asm/cpuid/api.h>
#endif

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
