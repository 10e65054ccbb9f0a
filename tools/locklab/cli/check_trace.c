// SPDX-License-Identifier: GPL-2.0
/* A trace as text. Each thread has a lane, and time runs down. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/label.h"
#include "check/run/op.h"
#include "cli/check_trace.h"
#include "cli/layout.h"
#include "results/text.h"

#define HOW_TO_UNFOLD "The steps with * matter most. --unfold shows the %zu in brackets too."

#define GAP 2
#define NARROWEST_PAGE 72
#define NARROWEST_TEXT 24

/* What stands to the right of the lanes. */
enum detail { ORDER, INSTRUCTION, PLACE, FUNCTION, DETAILS };

/**
 * struct sheet - the layout of one trace
 * @trace: that
 * @unfold: all steps are shown
 * @margin: the room for a mark and a number
 * @name_width: of the longest name of a thread
 * @text_width: of each thread's longest step; 0 if it has none, and then it has no lane
 * @detail_width: of each detail; 0 if no step has one, or if functions have lines of their own
 * @lane: where each begins. A step may reach into those to its right.
 * @end: of the lanes
 * @is_list: there are too many threads for lanes, so each step has its thread's name
 * @function: the one that was last named for each thread
 */
struct sheet {
	const json_t *trace;
	bool unfold;
	int margin;
	int name_width;
	int text_width[MAX_ALL_THREADS];
	int detail_width[DETAILS];
	int lane[MAX_ALL_THREADS];
	int end;
	bool is_list;
	const char *function[MAX_ALL_THREADS];
};

static const char *name_of_lane(const struct sheet *sheet, int lane)
{
	return json_string_value(json_array_get(json_object_get(sheet->trace, "lanes"), lane));
}

static bool is_folded(const struct sheet *sheet, const json_t *step)
{
	return !sheet->unfold && has_text(step, "importance", "unimportant");
}

/* A fence in assembly is its own text. */
static struct label detail_of(const json_t *step, enum detail detail)
{
	const char *function = text_at(step, "function"), *file = text_at(step, "file");

	if (detail == ORDER)
		return label_of("%s", text_at(step, "order"));
	if (detail == INSTRUCTION && !has_text(step, "instruction", text_at(step, "text")))
		return label_of("%s", text_at(step, "instruction"));
	if (detail == PLACE && *file)
		return label_of("%.140s:%lld", file, number_at(step, "line"));
	if (detail == FUNCTION && *function)
		return label_of("%.150s()", function);
	return (struct label){};
}

static void widen(int *width, const char *text, int most)
{
	if (*text)
		*width = max(*width, min(columns_of(text), most) + GAP);
}

static void measure(struct sheet *sheet, int page)
{
	const json_t *steps = json_object_get(sheet->trace, "steps"), *step;
	const int most[DETAILS] = { page, page / 5, page / 3, page };
	size_t i;

	sheet->margin = max(columns_of(as_count(json_array_size(steps)).text), 2) + 2 * GAP;
	json_array_foreach(steps, i, step) {
		int lane = number_at(step, "lane");

		if (is_folded(sheet, step))
			continue;
		widen(&sheet->name_width, name_of_lane(sheet, lane), page);
		widen(&sheet->text_width[lane], name_of_lane(sheet, lane), page);
		widen(&sheet->text_width[lane], text_at(step, "text"), page);
		for (int detail = 0; detail < DETAILS; detail++)
			widen(&sheet->detail_width[detail], detail_of(step, detail).text,
			      most[detail]);
	}
}

/* Begin each lane at most @stride after the last. Gives the end, for texts of up to @longest. */
static int place_lanes(struct sheet *sheet, int stride, int longest)
{
	int at = sheet->margin + (sheet->is_list ? sheet->name_width : 0), end = at;

	for (int lane = 0; lane < MAX_ALL_THREADS; lane++) {
		sheet->lane[lane] = at;
		if (sheet->text_width[lane])
			end = max(end, at + min(sheet->text_width[lane], longest));
		at += min(sheet->text_width[lane], stride);
	}
	return end;
}

static int room_for_lanes(const struct sheet *sheet, int page)
{
	int room = page + GAP;

	for (int detail = 0; detail < DETAILS; detail++)
		room -= sheet->detail_width[detail];
	return room;
}

static bool fit_lanes(struct sheet *sheet, int page)
{
	for (int stride = page; stride >= sheet->name_width; stride--) {
		sheet->end = place_lanes(sheet, stride, page);
		if (sheet->end <= room_for_lanes(sheet, page))
			return true;
	}
	return false;
}

/* Until it fits: the lanes move closer, the functions go, long steps are broken, the lanes go. */
static void lay_out(struct sheet *sheet, int page)
{
	measure(sheet, page);
	if (fit_lanes(sheet, page))
		return;
	sheet->detail_width[FUNCTION] = 0;
	if (fit_lanes(sheet, page))
		return;
	sheet->end = room_for_lanes(sheet, page);
	sheet->is_list = place_lanes(sheet, sheet->name_width, NARROWEST_TEXT) > sheet->end;
	if (sheet->is_list)
		sheet->end = min(sheet->end, place_lanes(sheet, 0, page));
}

static void print_names(const struct sheet *sheet)
{
	struct text_cell cells[MAX_ALL_THREADS];
	int count = 0;

	for (int lane = 0; lane < MAX_ALL_THREADS && !sheet->is_list; lane++)
		if (sheet->text_width[lane])
			cells[count++] = (struct text_cell){ sheet->lane[lane], sheet->name_width,
							     name_of_lane(sheet, lane),
							     INK_STRONG };
	if (count)
		print_cells(cells, count);
}

static void name_function(struct sheet *sheet, const json_t *step)
{
	const char *function = text_at(step, "function");
	int lane = number_at(step, "lane");

	if (sheet->detail_width[FUNCTION] || !*function ||
	    !strcmp(function, sheet->function[lane] ?: ""))
		return;
	sheet->function[lane] = function;
	print_paragraph(sheet->lane[lane], INK_FAINT, "in %s():", function);
}

static void print_step(struct sheet *sheet, size_t number, const json_t *step)
{
	bool marked = has_text(step, "importance", "essential");
	int lane = number_at(step, "lane"), start = sheet->lane[lane], at = sheet->end, count = 3;
	const struct label mark = label_of("%c%*zu", marked ? '*' : ' ', sheet->margin - GAP - 1,
					   number);
	struct label detail[DETAILS];
	struct text_cell cells[3 + DETAILS] = {
		{ 0, sheet->margin, mark.text, marked ? INK_BAD : INK_NONE },
		{ sheet->margin, sheet->name_width,
		  sheet->is_list ? name_of_lane(sheet, lane) : "" },
		{ start, sheet->end - GAP - start, text_at(step, "text"),
		  marked ? INK_STRONG : INK_NONE },
	};

	for (int i = 0; i < DETAILS; at += sheet->detail_width[i++]) {
		detail[i] = detail_of(step, i);
		if (sheet->detail_width[i])
			cells[count++] = (struct text_cell){ at, sheet->detail_width[i] - GAP,
							     detail[i].text,
							     marked || i < PLACE ? INK_NONE :
										   INK_FAINT };
	}
	name_function(sheet, step);
	print_cells(cells, count);
	if (*text_at(step, "note"))
		print_paragraph(start, INK_DOUBT, "^ %s", text_at(step, "note"));
}

/* Gives how many are folded. */
static size_t print_steps(struct sheet *sheet)
{
	const json_t *steps = json_object_get(sheet->trace, "steps");
	const json_t *cycle = json_object_get(sheet->trace, "cycle_from");
	size_t cycle_from = json_is_integer(cycle) ? json_integer_value(cycle) : SIZE_MAX;
	size_t folded = 0;

	for (size_t i = 0, end; i < json_array_size(steps); i = max(end, i + 1)) {
		if (i == cycle_from)
			print_paragraph(sheet->margin, INK_DOUBT,
					"--- the cycle, which can repeat for ever ---");
		for (end = i; is_folded(sheet, json_array_get(steps, end)); end++)
			if (end > i && end == cycle_from)
				break;
		if (end == i)
			print_step(sheet, i + 1, json_array_get(steps, i));
		else
			print_paragraph(sheet->margin, INK_FAINT, "[steps %zu to %zu]", i + 1, end);
		folded += end - i;
	}
	return folded;
}

void print_trace(const char *heading, const json_t *trace, bool unfold)
{
	struct sheet sheet = { trace, unfold };
	size_t folded;

	putchar('\n');
	print_paragraph(0, INK_STRONG, "%s: %s", heading, text_at(trace, "title"));
	if (*text_at(trace, "summary"))
		print_paragraph(0, INK_NONE, "%s", text_at(trace, "summary"));
	if (!json_array_size(json_object_get(trace, "steps")))
		return;
	putchar('\n');
	lay_out(&sheet, max(page_width(), NARROWEST_PAGE));
	print_names(&sheet);
	folded = print_steps(&sheet);
	if (folded)
		print_paragraph(0, INK_FAINT, HOW_TO_UNFOLD, folded);
}

void print_repair(const json_t *result)
{
	const json_t *change;
	size_t i;

	json_array_foreach(json_object_get(result, "repair"), i, change) {
		fputs(i ? "" : "\n", stdout);
		print_paragraph(i ? GAP : 0, INK_STRONG, "%s %s",
				i ? "and" : "Repair:", text_at(change, "text"));
	}
}
