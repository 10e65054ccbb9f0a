// SPDX-License-Identifier: GPL-2.0
/* The files that --litmus writes. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <linux/kernel.h>

#include "base/process.h"
#include "cli/check_litmus.h"
#include "results/formats.h"
#include "results/output.h"

static bool is_test(const char *text)
{
	static const char *const heads[] = { "C ", "AArch64 ", "RISCV ", "X86_64 " };

	for (int i = 0; i < ARRAY_SIZE(heads); i++)
		if (!strncmp(text, heads[i], strlen(heads[i])))
			return true;
	return false;
}

/* An earlier test may be replaced, so that a check can be made again; nothing else may. */
void check_litmus_path(const char *path)
{
	struct stat status;
	char *old = !stat(path, &status) && S_ISREG(status.st_mode) ? read_file(path, NULL) : NULL;

	if (old && *old && !is_test(old))
		fail(STATUS_USAGE, "--litmus %s: that file is no litmus test, and is left alone",
		     path);
	check_output(path, true);
	free(old);
}

void save_litmus(const json_t *litmus, const char *path)
{
	const char *text = text_at(litmus, "text");

	if (*text_at(litmus, "refusal")) {
		notice("%s is not written: %s", path, text_at(litmus, "refusal"));
		return;
	}
	check_litmus_path(path);
	close_output(create_output(path, true, text, strlen(text)), path);
	notice("wrote %s", path);
}
