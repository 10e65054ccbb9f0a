// SPDX-License-Identifier: GPL-2.0
/* libFuzzer's entry point, and messages that neither print nor end the process. */
#include <stdarg.h>

#include "fuzz/fuzz.h"

jmp_buf on_refusal;
bool refusal_expected;

/* It is formatted all the same, so that the sanitizers see its arguments. */
static char message[1024];

void fail(enum status status, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	if (refusal_expected && status == STATUS_USAGE)
		longjmp(on_refusal, 1);
	fprintf(stderr, "unexpected failure: %s\n", message);
	abort();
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

int fuzz_entry(const char *data, size_t size) asm("LLVMFuzzerTestOneInput");

int fuzz_entry(const char *data, size_t size)
{
	char *text = memcpy(xcalloc(size + 1, 1), data, size);

	fuzz(text, size);
	free(text);
	return 0;
}
