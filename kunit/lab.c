// SPDX-License-Identifier: GPL-2.0
/* How the suites drive the module. */
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/string.h>
#include <linux/version.h>

#include "lab.h"

#define FILE_SIZE (16 * 1024)
#define FIGHT_NS (40 * NSEC_PER_MSEC)

/* Longer than a run needs to show anything, and shorter than KUnit's time-out. */
static char *patience = "60s";
module_param(patience, charp, 0);
MODULE_PARM_DESC(patience, "how long a run may go on before a case fails for lack of evidence");

static void *zeroed(struct kunit *test, size_t size)
{
	void *memory = kunit_kzalloc(test, size, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, memory);
	return memory;
}

int lab_init(struct kunit *test)
{
	static const struct locklab_config defaults = LOCKLAB_DEFAULT_CONFIG;
	char text[LOCKLAB_VALUE_SIZE];
	int err = locklab_stop();

	for (int i = 0; !err && i < LOCKLAB_PARAMETERS; i++) {
		locklab_config_get(&defaults, &locklab_parameters[i], text);
		err = locklab_set(&locklab_parameters[i], text);
	}
	return err ?: lab_try_set(test, "duration_ms", patience);
}

void lab_exit(struct kunit *test)
{
	lab_init(test);
}

const char *lab_refusal(struct kunit *test)
{
	struct locklab_error *error = zeroed(test, sizeof(*error));

	locklab_last_refusal(error);
	return error->text;
}

int lab_try_set(struct kunit *test, const char *name, const char *value)
{
	struct locklab_error error;
	const struct locklab_parameter *parameter = locklab_find_parameter(name, &error);

	KUNIT_ASSERT_NOT_NULL_MSG(test, parameter, "%s", error.text);
	return locklab_set(parameter, value);
}

static __printf(2, 0) void set_all(struct kunit *test, const char *format, va_list args)
{
	char text[192], *rest = text, *value;

	vsnprintf(text, sizeof(text), format, args);
	while ((value = strsep(&rest, " "))) {
		const char *name = strsep(&value, "=");

		if (lab_try_set(test, name, value))
			KUNIT_FAIL_AND_ABORT(test, "%s", lab_refusal(test));
	}
}

void lab_set(struct kunit *test, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	set_all(test, format, args);
	va_end(args);
}

void lab_start(struct kunit *test, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	set_all(test, format, args);
	va_end(args);
	if (locklab_start())
		KUNIT_FAIL_AND_ABORT(test, "%s", lab_refusal(test));
}

static void summarise(struct locklab_summary *summary)
{
	locklab_summarise(locklab_get_run(), summary);
	locklab_put_run();
}

struct locklab_summary *lab_peek(struct kunit *test)
{
	struct locklab_summary *summary = zeroed(test, sizeof(*summary));

	summarise(summary);
	return summary;
}

struct locklab_summary *lab_until(struct kunit *test, lab_evidence *evidence)
{
	struct locklab_summary *summary = lab_peek(test);

	while (!summary->finished && !evidence(summary)) {
		usleep_range(5000, 6000);
		summarise(summary);
	}
	return summary;
}

struct locklab_summary *lab_wait(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, locklab_wait(), 0);
	return lab_peek(test);
}

struct locklab_summary *lab_conclude(struct kunit *test, lab_evidence *evidence)
{
	struct locklab_summary *summary = lab_until(test, evidence);

	if (!summary->finished) {
		locklab_run_stop((struct locklab_run *)locklab_get_run(), LOCKLAB_OVERDUE);
		locklab_put_run();
	} else if (!strcmp(summary->verdict, "pass")) {
		KUNIT_EXPECT_TRUE_MSG(test, evidence(summary), "%ps never held", evidence);
	}
	return lab_wait(test);
}

bool lab_violation_seen(const struct locklab_summary *summary)
{
	return summary->violations;
}

bool lab_fault_seen(const struct locklab_summary *summary)
{
	return summary->violations || summary->lost_updates;
}

bool lab_progress_seen(const struct locklab_summary *summary)
{
	return summary->operations >= 20;
}

bool lab_fight_seen(const struct locklab_summary *summary)
{
	return summary->elapsed_ns >= FIGHT_NS && summary->contended && summary->fewest >= 2;
}

struct seq_file *lab_file(struct kunit *test)
{
	struct seq_file *file = zeroed(test, sizeof(*file));

	file->buf = zeroed(test, FILE_SIZE + 1);
	file->size = FILE_SIZE;
	return file;
}

char *lab_report(struct kunit *test, const struct locklab_run *run,
		 int (*write)(const struct locklab_run *run, struct seq_file *file))
{
	struct seq_file *file = lab_file(test);
	int err = write(run ?: locklab_get_run(), file);

	if (!run)
		locklab_put_run();
	KUNIT_ASSERT_EQ(test, err, 0);
	KUNIT_ASSERT_FALSE(test, seq_has_overflowed(file));
	return file->buf;
}

u64 lab_stat(struct kunit *test, const char *name)
{
	char *rest = lab_report(test, NULL, locklab_report_stats), *line;
	u64 value;

	while ((line = strsep(&rest, "\n"))) {
		if (!strcmp(strsep(&line, " "), name) && !kstrtou64(skip_spaces(line), 10, &value))
			return value;
	}
	KUNIT_FAIL(test, "the statistics have no number called %s", name);
	return 0;
}

void lab_expect_has(struct kunit *test, const char *text, const char *part, int line)
{
	if (!strstr(text, part))
		KUNIT_FAIL(test, "line %d expects \"%s\" in: %s", line, part, text);
}

void lab_expect_verdict(struct kunit *test, const struct locklab_summary *summary,
			const char *verdict)
{
	if (strcmp(summary->verdict, verdict))
		KUNIT_FAIL(test, "expected %s, got %s (%s) after %llu operations in %llu ns\n%s",
			   verdict, summary->verdict, summary->reason, summary->operations,
			   summary->elapsed_ns, lab_report(test, NULL, locklab_report_violations));
}

MODULE_DESCRIPTION("KUnit suites for locklab");
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
MODULE_IMPORT_NS("EXPORTED_FOR_KUNIT_TESTING");
#else
MODULE_IMPORT_NS(EXPORTED_FOR_KUNIT_TESTING);
#endif
MODULE_LICENSE("GPL");
