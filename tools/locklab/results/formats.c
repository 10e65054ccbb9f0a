// SPDX-License-Identifier: GPL-2.0
/* The choice of a format. */
#include "results/formats.h"

const char *const format_names[] = { "table", "csv", "ktap", "html", "svg" };

void write_report(FILE *file, enum format format, struct results *results, const char *title)
{
	static void (*const writers[FORMATS])(FILE *, const struct report *) = {
		write_tables, write_csv, write_ktap, write_page, write_svg,
	};
	struct report report = { results, .title = title };

	tell_origins_apart(results);
	report.points = gather_points(results);
	writers[format](file, &report);
	points_free(&report.points);
}
