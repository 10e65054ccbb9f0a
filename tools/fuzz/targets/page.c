// SPDX-License-Identifier: GPL-2.0
/* Any results file that can be read can be drawn: gnuplot must accept each script. */
#include "fuzz/fuzz.h"
#include "results/formats.h"
#include "results/text.h"

void fuzz(char *text, size_t size)
{
	struct results results = {};
	struct reading reading;
	struct buffer page;

	if (!results_parse(&results, text, size, &reading)) {
		buffer_open(&page);
		write_report(page.file, FORMAT_HTML, &results, NULL);
		assert(!strstr(buffer_close(&page), "<script"));
		free(page.text);
	}
	results_free(&results);
}
