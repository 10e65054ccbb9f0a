// SPDX-License-Identifier: GPL-2.0
/* locklab run: one algorithm, once, on any engine. */
#include <string.h>

#include <linux/minmax.h>

#include "base/patterns.h"
#include "cli/answer.h"
#include "cli/describe.h"
#include "cli/engine.h"
#include "cli/plan.h"
#include "cli/readings.h"
#include "vm/guest.h"

struct outcome {
	const struct subject *subject;
	bool json;
	enum status status;
};

static void report(void *context, size_t index, json_t *result, const char *error)
{
	struct outcome *outcome = context;
	const char *verdict;

	if (!result)
		fail(STATUS_CANNOT, "%s", error);
	progress_clear();
	add_origin(result, outcome->subject);
	verdict = text_at(result, "verdict");
	if (!strcmp(verdict, "pass"))
		outcome->status = STATUS_OK;
	else if (is_named(verdict, "violation stall") &&
		 !run_may_be_misread(outcome->subject, result))
		outcome->status = STATUS_FAULT;
	if (outcome->json)
		answer_with(result);
	else
		print_result(result);
	fflush(stdout);
	tell_readings(result);
}

static void parse_options(int argc, char **argv, struct batch *batch, struct locklab_config *config,
			  struct source_options *given, bool *json)
{
	static const struct option options[] = {
		{ "engine", required_argument, NULL, 'e' },
		{ "threads", required_argument, NULL, 't' },
		{ "writers", required_argument, NULL, 'w' },
		{ "duration", required_argument, NULL, 'd' },
		{ "mode", required_argument, NULL, 'm' },
		{ "set", required_argument, NULL, 's' },
		{ "kernel", required_argument, NULL, 'k' },
		{ "cpus", required_argument, NULL, 'c' },
		{ "json", no_argument, NULL, 'j' },
		SOURCE_OPTIONS,
	};
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option == 'e')
			batch->engine = parse_choice("engine", optarg, engine_names, ENGINES);
		else if (option == 't')
			set_parameter(config, "threads", optarg);
		else if (option == 'w')
			set_parameter(config, "writers", optarg);
		else if (option == 'd')
			set_parameter(config, "duration_ms", optarg);
		else if (option == 'm')
			set_parameter(config, "mode", optarg);
		else if (option == 's')
			set_assignment(config, optarg);
		else if (option == 'k')
			batch->kernel = parse_kernel(optarg);
		else if (option == 'c' && strpbrk(optarg, "-,"))
			fail(STATUS_USAGE,
			     "--cpus %s: this is the guest's number of CPUs; did you mean --set cpus=%s?",
			     optarg, optarg);
		else if (option == 'c')
			batch->cpus = parse_count("cpus", optarg, 1, GUEST_MAX_CPUS);
		else if (!take_source_option(given, option))
			*json = true;
	}
	if (batch->engine != ENGINE_VM && (batch->kernel || batch->cpus))
		fail(STATUS_USAGE, "--%s is for --engine vm%s", batch->cpus ? "cpus" : "kernel",
		     batch->cpus ? "; to choose among this machine's, use --set cpus=LIST" : "");
}

static int run_main(int argc, char **argv)
{
	struct job job = { .config = LOCKLAB_DEFAULT_CONFIG };
	struct outcome outcome = { &job.subject, .status = STATUS_CANNOT };
	struct batch batch = {
		.jobs = &job, .count = 1, .stoppable = true, .done = report, .context = &outcome
	};
	struct source_options given = {};
	u64 usual_ms = job.config.duration_ms;
	struct locklab_error error;

	job.config.duration_ms = 0;
	parse_options(argc, argv, &batch, &job.config, &given, &outcome.json);
	if (!job.config.duration_ms && batch.engine != ENGINE_SIM)
		job.config.duration_ms = usual_ms;
	find_only_subject(&job.subject, argc, argv, &given);
	tell_notes(job.subject.source);
	/* A lock that takes a thread's number may be meant for two. */
	if (job.subject.source->numbered && !job.config.threads)
		job.config.threads = clamp_t(u64, job.config.writers + 1, 2, LOCKLAB_MAX_THREADS);
	if (job_is_refused(&batch, &job, &error))
		fail(STATUS_USAGE, "%s", error.text);
	run_batch(&batch);
	return outcome.status;
}

const struct command run_command = {
	.name = "run",
	.summary = "run an algorithm on pinned threads; report faults and contention",
	.help = "Usage: locklab run NAME|FILE|linux:NAME [OPTION...]\n"
		"\n"
		"Run an algorithm on pinned threads, and report faults and contention. A FILE\n"
		"is code: it is compiled and runs with your rights. Ctrl-C ends the run early.\n"
		"C++ and Rust run on the engines native and sim.\n"
		"\n"
		"Options:\n"
		"  --engine ENGINE     vm: the module in a QEMU guest (the default)\n"
		"                      host: the module in the running kernel; needs root\n"
		"                      native: the same harness on pthreads\n"
		"                      sim: and on a simulated machine of 256 cores, by default\n"
		"                      with 64 threads, for up to 100 simulated ms\n"
		"  --threads N         1 to 4096; 0 or none: one a CPU, if the algorithm allows\n"
		"  --writers N         N threads only write, and the others only read\n"
		"  --duration TIME     such as 0.5s, 2m, or 500 for 500ms; by default 1s\n"
		"  --mode MODE         torture provokes faults (the default); bench only measures\n"
		"  --set PARAM=VALUE   set one of the parameters below; may be repeated\n"
		"  --kernel KERNEL     the guest's, as for 'locklab vm'\n"
		"  --cpus N            the guest's CPUs; by default one for each core\n"
		"  --json              print the whole result as JSON\n"
		"\n" SOURCE_OPTIONS_HELP "\n"
		"Parameters:\n"
		"  cpus=LIST           where to pin the threads, such as 0-3,8; by default all\n"
		"                      that are not isolated\n"
		"  placement=ORDER     cores: one thread a core before any sibling (the default);\n"
		"                      siblings: fill each core; nodes: take the nodes in turn\n"
		"  seed=N              for torture's random choices; by default a new one\n"
		"  hold_ns=TIME        how long a thread stays in the critical section; up to 1ms\n"
		"  think_ns=TIME       how long it pauses between operations; up to 1ms\n"
		"  overtakes=1         count how often a waiting thread is passed; for locks\n"
		"  read_percent=N      the share of reads, for a lock with readers; by default 50\n"
		"  writers=N           the same as --writers; read_percent then plays no part\n"
		"  locks=N             so many locks of the algorithm, up to 16; by default 1\n"
		"  nested=N            each operation takes so many of them, in order\n"
		"  interrupts=MODE     in the module, a handler on each CPU contends too. masked:\n"
		"                      the threads hold the lock with interrupts off; unmasked:\n"
		"                      they do not; other: the handlers have a lock of their own\n"
		"  interrupt_hz=N      how often each handler runs at most; by default 1000\n"
		"  groups=M            the groups of a group lock, 1 to 64; by default 2\n"
		"  lock=NAME           the lock that an await is built on; by default ticket\n"
		"  delay_ns=TIME       the pause between two attempts of an await; up to 1ms\n"
		"  latency=N           how long a message can be held back, 0 to 32; by default 8\n"
		"  fifo=1              messages between two nodes arrive in the order of sending\n"
		"  nodes=N             pretend to have N NUMA nodes; thread i is on node i mod N\n"
		"  timing=all          time every operation, for a true maximum; this slows it\n"
		"  counters=EVENTS     hardware: cycles, instructions and cache misses (the\n"
		"                      default); software: the task's clock; or off\n"
		"  hit_ps=N            simulated: picoseconds for a line that the core has (250)\n"
		"  transfer_ns=TIME    the transfer of a line within a node (100)\n"
		"  remote_ns=TIME      and between two nodes (300)\n",
	.main = run_main,
	.always_answers = true,
};
