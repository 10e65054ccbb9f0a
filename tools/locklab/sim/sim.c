// SPDX-License-Identifier: GPL-2.0
/* A run on the simulated machine: compile the algorithm for it, and start it in a child. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "base/patterns.h"
#include "native/child.h"
#include "native/native.h"
#include "sim/sim.h"
#include "source/language.h"

#define LIBRARY "locklab-sim.so"
#define LACKS "%s uses %s, which the simulated machine lacks; use --engine native"

/* A file that has been compiled, so that a series of runs does it once. */
struct known_file {
	struct known_file *next;
	const char *path;
	struct compiled compiled;
};

struct setting {
	struct locklab_plan plan;
	const struct compiled *file[2];
};

static const char *library_path(void)
{
	static char *path;

	path = path ?: companion_path(LIBRARY);
	return path;
}

/* Deep binding lets its harness and hooks come before the command's own, which have those names. */
static void *library(void)
{
	void *handle = dlopen(library_path(), RTLD_NOW | RTLD_DEEPBIND);

	if (!handle)
		fail(STATUS_CANNOT, "the simulated machine is missing (%s); run 'make tools'",
		     dlerror());
	return handle;
}

/*
 * All simulated threads are one real thread, and the real clock would make runs differ. Gives NULL
 * if the file can do without.
 */
static const char *real_need(const struct compiled *compiled)
{
	static const char *const signs[] = {
		"pthread_", "sleep", "syscall", "gettid", "sem_",
		"mtx_",	    "thrd_", "clock",	"time",	  "getrandom"
	};

	for (char **symbol = compiled->imports.list; symbol && *symbol; symbol++) {
		if (strstr(*symbol, "atomic128") ||
		    !strncmp(*symbol, "__atomic_", strlen("__atomic_")))
			return "an atomic operation on more than 8 bytes";
		if (is_named(*symbol, RUST_SYMBOLS))
			return *symbol;
		for (size_t i = 0; i < ARRAY_SIZE(signs); i++)
			if (strstr(*symbol, signs[i]))
				return *symbol;
	}
	return NULL;
}

/* It is loaded unless it has a real_need(). */
static const struct compiled *compile_for_sim(const struct source_file *source)
{
	const char *const flags[] = {
		"-fno-builtin",
		"-Wl,--wrap=memset,--wrap=memcpy,--wrap=memmove,--wrap=sched_getcpu",
		"-fsanitize=thread",
		"--param=tsan-distinguish-volatile=1",
		"--param=tsan-instrument-func-entry-exit=0",
		"-Wno-tsan",
		"-nodefaultlibs",
#ifdef __aarch64__
		"-mtls-dialect=trad",
#endif
		"-Wl,--no-as-needed",
		library_path(),
		NULL,
	};
	const struct target target = { .simulated = true, .flags = flags };
	static struct known_file *known;
	struct known_file *file;

	for (file = known; file; file = file->next)
		if (!strcmp(file->path, source->path))
			return &file->compiled;
	library();
	file = xcalloc(1, sizeof(*file));
	*file = (struct known_file){ known, source->path };
	compile_source(&file->compiled, source, &target);
	if (!real_need(&file->compiled))
		load_compiled(&file->compiled, source, &target);
	known = file;
	return &file->compiled;
}

static void sim_child(const void *argument, FILE *out, struct last_words *words)
{
	typeof(simulate) *simulate_there = dlsym(library(), "simulate");
	const struct setting *setting = argument;
	struct simulation simulation;
	FILE *report = fdopen(memory_file("report"), "w+");
	json_t *result;

	catch_mishaps(words);
	if (!report || simulate_there(&setting->plan, &simulation, report, &words->error))
		_exit(STATUS_CANNOT);
	rewind(report);
	result = json_loadf(report, 0, NULL);
	add_traffic(result, &simulation, setting->file);
	_exit(json_dumpf(result, out, 0) || fflush(out) ? STATUS_CANNOT : STATUS_OK);
}

void sim_prepare(const struct locklab_plan *plan, const struct source_file *source)
{
	compile_for_sim(source);
	if (plan->lock)
		compile_for_sim(source_of(plan->lock, (struct aim){}));
}

json_t *sim_run(const struct locklab_plan *plan, const struct source_file *source, char **error)
{
	struct setting setting = { *plan, { compile_for_sim(source) } };

	if (real_need(setting.file[0])) {
		*error = xasprintf(LACKS, plan->algorithm->name,
				   demangled(real_need(setting.file[0])));
		return NULL;
	}
	setting.plan.algorithm = setting.file[0]->algorithm;
	if (plan->lock) {
		setting.file[1] = compile_for_sim(source_of(plan->lock, (struct aim){}));
		setting.plan.lock = setting.file[1]->algorithm;
	}
	/* The simulated clock is of no use for a seed. */
	setting.plan.config.seed = plan->config.seed ?: monotonic_ns() % U32_MAX + 1;
	return run_in_child(sim_child, &setting, plan->algorithm->name, NO_LIMIT, NULL, error);
}
