/* SPDX-License-Identifier: GPL-2.0 */
/* The parameters of a run. One parser serves insmod, sysfs and the command line. */
#ifndef LOCKLAB_CONFIG_H
#define LOCKLAB_CONFIG_H

#include "harness/names.h"

#define LOCKLAB_VALUE_SIZE 128
#define LOCKLAB_PARAMETERS 24
/* The latencies of the simulated machine come last, and no other engine has them. */
#define LOCKLAB_ALL_PARAMETERS (LOCKLAB_PARAMETERS + 3)
#define LOCKLAB_SIM_CORES 256

enum locklab_mode { LOCKLAB_TORTURE, LOCKLAB_BENCH };
enum locklab_placement { LOCKLAB_BY_CORES, LOCKLAB_BY_SIBLINGS, LOCKLAB_BY_NODES };
enum locklab_timing { LOCKLAB_TIME_SAMPLES, LOCKLAB_TIME_ALL };
enum locklab_counters { LOCKLAB_HARDWARE, LOCKLAB_SOFTWARE, LOCKLAB_NO_COUNTERS };
enum locklab_interrupts { LOCKLAB_NO_INTERRUPTS, LOCKLAB_MASKED, LOCKLAB_UNMASKED, LOCKLAB_OTHER };

/* Zero for threads, seed or nodes, and an empty cpus, leave the choice to the run. */
struct locklab_config {
	char algorithm[LOCKLAB_NAME_SIZE];
	char lock[LOCKLAB_NAME_SIZE];
	char cpus[LOCKLAB_VALUE_SIZE];
	u64 threads;
	u64 duration_ms;
	u64 mode;
	u64 seed;
	u64 hold_ns;
	u64 think_ns;
	u64 overtakes;
	u64 groups;
	u64 delay_ns;
	u64 latency;
	u64 fifo;
	u64 placement;
	u64 read_percent;
	u64 nodes;
	u64 timing;
	u64 counters;
	u64 writers;
	u64 locks;
	u64 nested;
	u64 interrupts;
	u64 interrupt_hz;
	u64 hit_ps;
	u64 transfer_ns;
	u64 remote_ns;
};

#define LOCKLAB_DEFAULT_CONFIG                                                                    \
	{                                                                                         \
		.lock = "ticket", .duration_ms = 1000, .groups = 2, .latency = 8,                 \
		.read_percent = 50, .locks = 1, .nested = 1, .interrupt_hz = 1000, .hit_ps = 250, \
		.transfer_ns = 100, .remote_ns = 300                                              \
	}

enum locklab_value_type {
	LOCKLAB_NAME,
	LOCKLAB_CPU_LIST,
	LOCKLAB_WORD,
	LOCKLAB_SWITCH,
	LOCKLAB_COUNT,
	LOCKLAB_MILLISECONDS,
	LOCKLAB_NANOSECONDS,
};

/* A LOCKLAB_WORD is the index of one of @words, which @choices lists for people. */
struct locklab_parameter {
	const char *name;
	size_t offset;
	enum locklab_value_type type;
	u64 least;
	u64 most;
	const char *const *words;
	const char *choices;
};

extern const struct locklab_parameter locklab_parameters[LOCKLAB_ALL_PARAMETERS];
extern const char *const locklab_interrupts_names[];

const struct locklab_parameter *locklab_find_parameter(const char *name,
						       struct locklab_error *error);
int locklab_config_set(struct locklab_config *config, const struct locklab_parameter *parameter,
		       const char *text, struct locklab_error *error);
void locklab_config_get(const struct locklab_config *config,
			const struct locklab_parameter *parameter, char text[LOCKLAB_VALUE_SIZE]);
int locklab_config_resolve(struct locklab_config *config, const struct locklab_algorithm *algorithm,
			   const struct locklab_algorithm *lock, unsigned int cpus,
			   struct locklab_error *error);
int locklab_parse_time(const char *text, u64 unit_ns, u64 *value);

#endif
