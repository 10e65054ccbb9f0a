// SPDX-License-Identifier: GPL-2.0
/* properties SAMPLE SEED: try each property, and print TAP. */
#include <setjmp.h>
#include <stdarg.h>

#include "cli/cli.h"
#include "tests/properties/properties.h"

const struct command *current_command;
const char *sample_path;

static jmp_buf on_failure, on_refusal;
static bool refusal_expected;

/* These four stand in for the command's, which print and end the process. */
void fail(enum status status, const char *format, ...)
{
	va_list args;

	if (refusal_expected && status == STATUS_USAGE)
		longjmp(on_refusal, 1);
	va_start(args, format);
	fputs("# ", stdout);
	vprintf(format, args);
	putchar('\n');
	va_end(args);
	longjmp(on_failure, 1);
}

void notice(const char *format, ...)
{
}

void progress(const char *format, ...)
{
}

void progress_clear(void)
{
}

bool is_refused(void (*attempt)(const char *text), const char *text)
{
	if (setjmp(on_refusal)) {
		refusal_expected = false;
		return true;
	}
	refusal_expected = true;
	attempt(text);
	refusal_expected = false;
	return false;
}

u64 any_number(u64 least, u64 most)
{
	return least + ((u64)lrand48() << 31 | lrand48()) % (most - least + 1);
}

double any_fraction(void)
{
	return (lrand48() + 0.5) / (1U << 31);
}

const char *any_of(const char *const *words)
{
	size_t count = 0;

	while (words[count])
		count++;
	return words[any_number(0, count - 1)];
}

static bool holds(const struct property_test *test, long seed)
{
	static int tried;

	refusal_expected = false;
	srand48(seed);
	if (setjmp(on_failure)) {
		printf("# in try %d with seed %ld\n", tried + 1, seed);
		return false;
	}
	for (tried = 0; tried < test->tries; tried++)
		test->try();
	return true;
}

int main(int argc, char **argv)
{
	const struct property_test *const lists[] = { parser_tests, statistics_tests, judge_tests };
	int count = 0, status = STATUS_OK;

	if (argc != 3) {
		fputs("usage: properties SAMPLE SEED\n", stderr);
		return STATUS_USAGE;
	}
	sample_path = argv[1];
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++) {
		for (const struct property_test *test = lists[i]; test->name; test++) {
			bool ok = holds(test, atol(argv[2]));

			printf("%sok %d %s\n", ok ? "" : "not ", ++count, test->name);
			if (!ok)
				status = STATUS_FAULT;
		}
	}
	printf("1..%d\n", count);
	return status;
}
