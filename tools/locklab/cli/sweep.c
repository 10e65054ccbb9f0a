// SPDX-License-Identifier: GPL-2.0
/* locklab sweep: many algorithms by many parameters, saved as they come. */
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "cli/readings.h"
#include "cli/sweep.h"
#include "results/output.h"
#include "harness/catalogue.h"
#include "vm/guest.h"

#define DEFAULT_REPEATS 10
#define RETRIES 2
#define DEFAULT_DURATION_MS 100
#define DEFAULT_CHECK_TIME_MS 10000

static const struct option options[] = {
	{ "threads", required_argument, NULL, 't' },
	{ "writers", required_argument, NULL, 'w' },
	{ "hold", required_argument, NULL, 'H' },
	{ "think", required_argument, NULL, 'T' },
	{ "vary", required_argument, NULL, 'v' },
	{ "repeats", required_argument, NULL, 'r' },
	{ "duration", required_argument, NULL, 'd' },
	{ "mode", required_argument, NULL, 'm' },
	{ "set", required_argument, NULL, 's' },
	{ "engine", required_argument, NULL, 'e' },
	{ "kernel", required_argument, NULL, 'k' },
	{ "cpus", required_argument, NULL, 'c' },
	{ "check", required_argument, NULL, 'C' },
	{ "check-time", required_argument, NULL, 'L' },
	{ "label", required_argument, NULL, 'l' },
	{ "output", required_argument, NULL, 'o' },
	{ "force", no_argument, NULL, 'F' },
	{ "format", required_argument, NULL, 'f' },
	SOURCE_OPTIONS,
};

static void vary_assignment(struct sweep *sweep, const char *assignment)
{
	char *copy = xstrdup(assignment), *list = copy, *name = strsep(&list, "=");

	if (!list)
		fail(STATUS_USAGE, "--vary %s: expected PARAM=LIST, such as groups=2,4",
		     assignment);
	sweep_vary(sweep, name, list);
	free(copy);
}

static void add_models(struct sweep *sweep, const char *list)
{
	char *copy = xstrdup(list), *rest = copy;

	while (rest)
		sweep->models |= 1U << parse_choice("check", strsep(&rest, ","),
						    locklab_model_names, LOCKLAB_MODELS);
	free(copy);
}

static void apply_option(struct sweep *sweep, int option)
{
	if (option == 't' || option == 'm')
		sweep_vary(sweep, option == 't' ? "threads" : "mode", optarg);
	else if (option == 'H' || option == 'T')
		sweep_vary(sweep, option == 'H' ? "hold_ns" : "think_ns", optarg);
	else if (option == 'v')
		vary_assignment(sweep, optarg);
	else if (option == 'r')
		sweep->repeats = parse_count("repeats", optarg, 0, 10000);
	else if (option == 'd')
		set_parameter(&sweep->config, "duration_ms", optarg);
	else if (option == 'w')
		set_parameter(&sweep->config, "writers", optarg);
	else if (option == 's')
		set_assignment(&sweep->config, optarg);
	else if (option == 'e')
		sweep->batch.engine = parse_choice("engine", optarg, engine_names, ENGINES);
	else if (option == 'k')
		sweep->batch.kernel = parse_kernel(optarg);
	else if (option == 'c')
		sweep->batch.cpus = parse_count("cpus", optarg, 1, GUEST_MAX_CPUS);
	else if (option == 'C')
		add_models(sweep, optarg);
	else if (option == 'L')
		sweep->check_time_ms = parse_time_ms("check-time", optarg);
	else if (option == 'l')
		sweep->label = optarg;
	else if (option == 'o')
		sweep->output = optarg;
	else if (option == 'F')
		sweep->force = true;
	else if (!take_source_option(&sweep->given, option))
		sweep->format = parse_choice("format", optarg, format_names, FORMAT_KTAP + 1);
}

/* A sweep can take hours, so it is saved even if nobody asked. */
static char *make_up_output(void)
{
	time_t now = time(NULL);
	char stamp[32], *path;

	strftime(stamp, sizeof(stamp), "%Y%m%d-%H%M%S", localtime(&now));
	path = xasprintf("sweep-%s.jsonl", stamp);
	for (int number = 2; !access(path, F_OK); number++) {
		free(path);
		path = xasprintf("sweep-%s-%d.jsonl", stamp, number);
	}
	return path;
}

static void check_request(const struct sweep *sweep, bool to_stdout)
{
	if (!sweep->subject_count)
		fail(STATUS_USAGE,
		     "sweep needs algorithms or a kind, as in 'locklab sweep tas mcs'");
	if (sweep->batch.engine != ENGINE_VM && (sweep->batch.kernel || sweep->batch.cpus))
		fail(STATUS_USAGE, "--%s is for --engine vm",
		     sweep->batch.cpus ? "cpus" : "kernel");
	if (!sweep->repeats && !sweep->models)
		fail(STATUS_USAGE, "--repeats 0 leaves nothing to do without --check");
	if (to_stdout && sweep->format != FORMAT_TABLE)
		fail(STATUS_USAGE, "--output - and --format %s would both write to standard output",
		     format_names[sweep->format]);
	if (!to_stdout)
		check_output(sweep->output, sweep->force);
}

static size_t count_failed_runs(const struct results *results, const char *file)
{
	size_t count = 0;

	for (const struct run *run = results->runs; run < results->runs + results->run_count; run++)
		count += run->verdict >= VERDICT_STALL &&
			 (!file || !strcmp(run->origin.file, file));
	return count;
}

/* Those of files whose calls may have been guessed wrong. */
static size_t count_excused_runs(const struct sweep *sweep)
{
	size_t count = 0;

	for (const struct subject *it = sweep->subjects;
	     it < sweep->subjects + sweep->subject_count; it++) {
		size_t failed = count_failed_runs(&sweep->results, it->path);
		json_t *readings = json_object();

		count += failed && run_may_be_misread(it, readings) ? failed : 0;
		tell_readings(readings);
		json_decref(readings);
	}
	return count;
}

static enum status conclude(const struct sweep *sweep)
{
	const struct results *results = &sweep->results;
	size_t failed = count_failed_runs(results, NULL);
	bool undecided = results->failure_count || failed;

	if (failed > count_excused_runs(sweep))
		return STATUS_FAULT;
	for (size_t i = 0; i < results->run_count; i++)
		undecided |= results->runs[i].verdict == VERDICT_ABORTED;
	for (size_t i = 0; i < results->check_count; i++) {
		if (results->checks[i].fault)
			return STATUS_FAULT;
		undecided |= results->checks[i].undecided;
	}
	return undecided ? STATUS_CANNOT : STATUS_OK;
}

/* Simulated runs hardly differ, so two are enough: the least that "compare" can judge by. */
static void fill_in_defaults(struct sweep *sweep)
{
	bool simulated = sweep->batch.engine == ENGINE_SIM;

	if (sweep->repeats == U64_MAX)
		sweep->repeats = simulated ? 2 : DEFAULT_REPEATS;
	if (!sweep->config.duration_ms && !simulated)
		sweep->config.duration_ms = DEFAULT_DURATION_MS;
}

static int sweep_main(int argc, char **argv)
{
	static struct sweep sweep = {
		.batch.retries = RETRIES,
		.config = LOCKLAB_DEFAULT_CONFIG,
		.repeats = U64_MAX,
		.check_time_ms = DEFAULT_CHECK_TIME_MS,
	};
	bool to_stdout;

	sweep.config.mode = LOCKLAB_BENCH;
	sweep.config.duration_ms = 0;
	for (int option; (option = next_option(argc, argv, options)) != -1;)
		apply_option(&sweep, option);
	fill_in_defaults(&sweep);
	for (int i = optind; i < argc; i++)
		sweep_add_subjects(&sweep, argv[i]);
	refuse_unused_options(sweep.subjects, sweep.subject_count, &sweep.given);
	sweep.output = sweep.output ?: make_up_output();
	to_stdout = !strcmp(sweep.output, "-");
	check_request(&sweep, to_stdout);
	sweep_plan(&sweep);
	if (!to_stdout)
		notice("saving to %s", sweep.output);
	sweep_work(&sweep);
	if (!to_stdout)
		write_report(stdout, sweep.format, &sweep.results, NULL);
	return conclude(&sweep);
}

const struct command sweep_command = {
	.name = "sweep",
	.summary = "measure many algorithms by threads, hold and think times",
	.help = "Usage: locklab sweep NAME|KIND|FILE|linux:NAME... [OPTION...]\n"
		"\n"
		"Run each algorithm with every combination of the listed values, save the results\n"
		"as they come, and print a summary. A KIND, such as locks, rwlocks or\n"
		"barriers, stands for its sound algorithms; there are also flawed and all.\n"
		"A benchmark that other work has disturbed is made again, twice at most.\n"
		"\n"
		"Options:\n"
		"  --threads LIST      such as 1,2,4-8; by default powers of two up to the CPUs\n"
		"  --writers N         N threads only write, and the others only read\n"
		"  --hold LIST         times in the critical section, such as 0,100ns,1us\n"
		"  --think LIST        times between operations\n"
		"  --mode LIST         bench (the default), torture, or both\n"
		"  --vary PARAM=LIST   the same for another parameter of 'locklab run'\n"
		"  --set PARAM=VALUE   a parameter for all runs\n"
		"  --repeats N         runs of each combination; by default 10\n"
		"  --duration TIME     of each run; by default 100ms\n"
		"  --engine ENGINE     vm (the default; one boot for all), host, native or sim,\n"
		"                      which makes two runs of each, with up to 64 threads\n"
		"  --kernel KERNEL     the guest's, as for 'locklab vm'\n"
		"  --cpus N            the guest's CPUs; by default one for each core\n"
		"  --check LIST        also check each under these of sc, tso, weak and c11\n"
		"  --check-time TIME   the limit for one check; by default 10s\n"
		"  --label TEXT        tells these results from others in a report\n"
		"  --output FILE       the results file; by default sweep-DATE-TIME.jsonl;\n"
		"                      - writes the records in place of the summary\n"
		"  --force             replace that file if it exists\n"
		"  --format FORMAT     of the summary: table (the default), csv or ktap\n"
		"\n" SOURCE_OPTIONS_HELP,
	.main = sweep_main,
};
