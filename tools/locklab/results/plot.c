// SPDX-License-Identifier: GPL-2.0
/* One plot: a gnuplot script goes in, and an SVG element comes out. */
#include <assert.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/process.h"
#include "results/plot.h"

#define TOP_MARGIN 46
#define RIGHT_MARGIN 18

void plot_begin(struct plot *plot, int height, struct margins margins, const char *title,
		const char *warning)
{
	FILE *script;

	*plot = (struct plot){ .height = height };
	buffer_open(&plot->script);
	script = plot->script.file;
	fprintf(script, "set terminal svg size %d,%d dynamic noenhanced font 'sans-serif,13' %s\n",
		PLOT_WIDTH, height, "background 'white'");
	fprintf(script, "set margins at screen %d./%d, at screen 1-%d./%d,", margins.left,
		PLOT_WIDTH, RIGHT_MARGIN, PLOT_WIDTH);
	fprintf(script, " at screen %d./%d, at screen 1-%d./%d\n", margins.bottom, height,
		TOP_MARGIN, height);
	fputs("set border 3 linecolor '#555555'\nset tics nomirror out scale 0.4,0\n", script);
	fprintf(script, "set label %s at screen 0.5,1-14./%d center font ',16'\n",
		plot_text(plot, title).text, height);
	if (warning)
		fprintf(script, "set label %s at screen 0.5,1-32./%d center textcolor '#b3261e'\n",
			plot_text(plot, warning).text, height);
}

struct figure plot_text(struct plot *plot, const char *text)
{
	struct figure token;

	assert(plot->text_count < PLOT_MAX_TEXTS);
	snprintf(token.text, sizeof(token.text), "'~%c'", 'a' + plot->text_count);
	plot->texts[plot->text_count++] = xstrdup(text);
	return token;
}

static const char *after(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) ? NULL : text + strlen(prefix);
}

/* What follows something at @svg that means nothing to a reader, or NULL. */
static const char *skip_clutter(const char *svg)
{
	static const char *const clutter[][2] = {
		{ "<title>", "</title>" },
		{ "<desc>", "</desc>" },
		{ " id=\"", "\"" },
	};

	for (size_t i = 0; i < sizeof(clutter) / sizeof(*clutter); i++) {
		const char *inside = after(svg, clutter[i][0]);
		const char *end = inside ? strstr(inside, clutter[i][1]) : NULL;

		if (end)
			return end + strlen(clutter[i][1]);
	}
	return NULL;
}

/* Put the texts in, and make the names of the point symbols unique within a page. */
static void rewrite(const struct plot *plot, const char *svg, FILE *file)
{
	static unsigned int serial;

	serial++;
	while (*svg) {
		const char *name = after(svg, " id='") ?: after(svg, "href='#");
		const char *next = skip_clutter(svg);

		if (next) {
			svg = next;
		} else if (name) {
			fprintf(file, "%.*sp%u", (int)(name - svg), svg, serial);
			svg = name;
		} else if (svg[0] == '~' && (unsigned int)(svg[1] - 'a') < plot->text_count) {
			markup(file, "%s", plot->texts[svg[1] - 'a']);
			svg += 2;
		} else {
			putc(*svg++, file);
		}
	}
}

/* What gnuplot prints for @script, or NULL. */
static char *run_gnuplot(const struct buffer *script)
{
	int in = memory_file("script"), out = memory_file("plot");
	char *in_path = fd_path(in), *out_path = fd_path(out), *output = NULL;
	struct words command = {};

	words_append(&command, "gnuplot", "--default-settings", in_path);
	if (write(in, script->text, script->size) == (ssize_t)script->size &&
	    !wait_for(spawn(&command, out, -1, SIGTERM)))
		output = read_file(out_path, NULL);
	words_free(&command);
	free(in_path);
	free(out_path);
	close(in);
	close(out);
	return output;
}

void plot_end(struct plot *plot, FILE *file)
{
	char *script = buffer_close(&plot->script), *output = run_gnuplot(&plot->script);
	char *svg = output ? strstr(output, "<svg") : NULL;

	if (!svg)
		fail(STATUS_CANNOT,
		     "gnuplot (Debian: gnuplot-nox) drew no plot; --format table and csv need none");
	markup(file, "<svg role=\"img\" aria-label=\"%s\"", plot->texts[0]);
	rewrite(plot, svg + strlen("<svg"), file);
	while (plot->text_count)
		free(plot->texts[--plot->text_count]);
	free(output);
	free(script);
}
