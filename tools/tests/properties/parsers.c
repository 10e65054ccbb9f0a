// SPDX-License-Identifier: GPL-2.0
/* What is written in any allowed way is read back as it was meant. */
#include <iconv.h>
#include <math.h>

#include "base/cpus.h"
#include "base/lines.h"
#include "base/process.h"
#include "cli/cli.h"
#include "results/formats.h"
#include "results/lists.h"
#include "results/text.h"
#include "tests/properties/properties.h"

#define HIGHEST 200

static const char *const paddings[] = { "", "", " ", "\n", "\r\n", NULL };
static const char *const line_ends[] = { "\n", "\r\n", NULL };

/* A list such as "3,7-9, 8", and the numbers that it names, each once and in its order. */
struct list {
	char text[128];
	u64 numbers[HIGHEST];
	size_t count;
	cpu_set_t set;
};

static struct list any_list(void)
{
	static const char *const commas[] = { ",", ", ", NULL };
	struct list list = {};
	char *at = list.text;

	for (int items = any_number(1, 8); items; items--) {
		u64 first = any_number(1, HIGHEST - 20), last = first;

		at += sprintf(at, "%s%llu", list.count ? any_of(commas) : "", first);
		if (any_number(0, 1)) {
			last += any_number(0, 20);
			at += sprintf(at, "-%llu", last);
		}
		for (u64 number = first; number <= last; number++) {
			if (!CPU_ISSET(number, &list.set))
				list.numbers[list.count++] = number;
			CPU_SET(number, &list.set);
		}
	}
	return list;
}

static void any_sweep_list_gives_each_value_once_in_order(void)
{
	struct locklab_error error;
	struct axis axis = { locklab_find_parameter("threads", &error) };
	struct list list = any_list();

	expect(!axis_add_list(&axis, list.text, &error) && axis.count == list.count);
	for (size_t i = 0; i < list.count; i++)
		expect(!strcmp(axis.values[i], as_count(list.numbers[i]).text));
	free(axis.values);
}

static void any_cpu_list_is_selected_unless_it_names_an_absent_cpu(void)
{
	u64 absent = any_number(0, HIGHEST);
	struct list list = any_list();
	struct locklab_error error;
	cpu_set_t machine, chosen;
	bool refused;

	CPU_ZERO(&machine);
	for (u64 cpu = 0; cpu <= HIGHEST; cpu++)
		if (cpu != absent)
			CPU_SET(cpu, &machine);
	chosen = machine;
	refused = select_cpus(&chosen, list.text, &error);
	expect(refused == !!CPU_ISSET(absent, &list.set));
	expect(CPU_EQUAL(&chosen, refused ? &machine : &list.set));
}

static void read_count(const char *text)
{
	expect(parse_count("count", text, 10, 30) == strtoull(text, NULL, 10));
}

static void any_count_is_taken_only_within_its_limits(void)
{
	u64 count = any_number(0, 40);
	char text[64];

	sprintf(text, "%s%llu%s", any_of(paddings), count, any_of(paddings));
	expect(is_refused(read_count, text) == (count < 10 || count > 30));
	/* The same modulo 2^32, and modulo 2^64. */
	expect(is_refused(read_count, as_count(count + (1ULL << 32)).text));
	sprintf(text, "184467440737095516%llu", 16 + count);
	expect(is_refused(read_count, text));
}

static void any_time_option_reads_the_same_in_every_unit(void)
{
	u64 ms = any_number(1, 100000000);
	char text[64];

	sprintf(text, "%s%llums%s", any_of(paddings), ms, any_of(paddings));
	expect(parse_time_ms("time", text) == ms);
	sprintf(text, "%llu000us", ms);
	expect(parse_time_ms("time", text) == ms);
	sprintf(text, "%llu.%03llu%s", ms / 1000, ms % 1000, any_number(0, 1) ? "s" : "");
	expect(parse_time_ms("time", text) == ms);
	sprintf(text, "%llu.5m", ms % 1000);
	expect(parse_time_ms("time", text) == ms % 1000 * 60000 + 30000);
}

static void any_percentage_is_taken_only_within_its_limits(void)
{
	long tenths = (long)any_number(0, 12000) - 1000;
	double fraction;
	char text[64];

	sprintf(text, "%.1f%s%s", tenths / 10.0, any_number(0, 1) ? "%" : "", any_of(paddings));
	expect(parse_percent(text, &fraction) == (tenths >= 0 && tenths <= 10000));
	expect(fabs(fraction - tenths / 1000.0) < TOLERANCE);
}

static void take_line(void *file, char *text)
{
	fprintf(file, "%s|", text);
}

static void any_pieces_of_a_stream_give_the_same_lines(void)
{
	static const char *const texts[] = { "", "a", " b ", "a longer line", NULL };
	struct buffer stream, meant, taken;
	struct lines lines = { take_line };

	buffer_open(&stream);
	buffer_open(&meant);
	buffer_open(&taken);
	for (int count = any_number(0, 10); count; count--) {
		const char *text = any_of(texts);

		fprintf(stream.file, "%s%s", text, count == 1 && *text ? "" : any_of(line_ends));
		fprintf(meant.file, "%s|", text);
	}
	buffer_close(&stream);
	lines.context = taken.file;
	for (size_t at = 0, piece; at < stream.size; at += piece) {
		piece = any_number(0, stream.size - at);
		lines_feed(&lines, stream.text + at, piece);
	}
	lines_finish(&lines);
	expect(!strcmp(buffer_close(&taken), buffer_close(&meant)));
	free(stream.text);
	free(meant.text);
	free(taken.text);
}

/* A new string: one of the sample's records, with a label of characters of every width. */
static char *any_record(void)
{
	static const char *const labels[] = { "a", "ñ", "锁}", "🔒 \"\n{", NULL };
	static json_t *sample;
	json_t *record;

	if (!sample) {
		char *rest = read_file(sample_path, NULL);

		sample = json_array();
		while (rest && *rest)
			json_array_append_new(sample, json_loads(strsep(&rest, "\n"), 0, NULL));
		expect(json_array_size(sample));
	}
	record = json_array_get(sample, any_number(0, json_array_size(sample) - 1));
	json_object_set_new(record, "label", json_string(any_of(labels)));
	return json_dumps(record, JSON_COMPACT);
}

/* Add @text to @file in @encoding. */
static void put_as(FILE *file, const char *encoding, const char *text)
{
	iconv_t converter = iconv_open(encoding, "UTF-8");
	size_t left = strlen(text), room = 4 * left;
	char *bytes = xcalloc(room + 1, 1), *to = bytes;

	expect(iconv(converter, (char **)&text, &left, &to, &room) == 0);
	fwrite(bytes, 1, to - bytes, file);
	iconv_close(converter);
	free(bytes);
}

/* A new string: all that is read from @size bytes of @file. */
static char *as_csv(const struct buffer *file, size_t size, bool cut_off)
{
	struct results results = {};
	struct reading reading;
	struct buffer csv;

	expect(!results_parse(&results, file->text, size, &reading));
	expect(!!reading.cut_line == cut_off);
	buffer_open(&csv);
	write_report(csv.file, FORMAT_CSV, &results, NULL);
	results_free(&results);
	return buffer_close(&csv);
}

static void expect_same(const struct buffer *clean, const struct buffer *saved, size_t size,
			bool cut_off)
{
	char *meant = as_csv(clean, clean->size, false), *found = as_csv(saved, size, cut_off);

	expect(!strcmp(meant, found));
	free(meant);
	free(found);
}

static void any_results_file_reads_the_same_however_saved_or_cut(void)
{
	static const char *const encodings[] = { "UTF-8",    "UTF-16LE", "UTF-16BE",
						 "UTF-32LE", "UTF-32BE", NULL };
	const char *encoding = any_of(encodings);
	char *last = any_record();
	struct buffer clean, saved;
	size_t whole, begun;

	buffer_open(&clean);
	buffer_open(&saved);
	put_as(saved.file, encoding, any_number(0, 1) ? "\xef\xbb\xbf" : "");
	for (int count = any_number(1, 4); count; count--) {
		char *record = any_record();

		fprintf(clean.file, "%s\n", record);
		put_as(saved.file, encoding, any_of(paddings));
		put_as(saved.file, encoding, record);
		put_as(saved.file, encoding, any_of(line_ends));
		free(record);
	}
	whole = ftell(saved.file);
	put_as(saved.file, encoding, "{");
	begun = ftell(saved.file);
	put_as(saved.file, encoding, last + 1);
	buffer_close(&clean);
	buffer_close(&saved);
	expect_same(&clean, &saved, whole, false);
	/* The last four bytes may be the closing brace, whose zeroes are not missed. */
	expect_same(&clean, &saved, any_number(begun, saved.size - 4), true);
	free(clean.text);
	free(saved.text);
	free(last);
}

static void any_bytes_become_text_that_is_safe_to_show(void)
{
	static const char *const pieces[] = { "a",  "<", "\"",	     "'",    "\033", "\n",
					      "%s", "ñ", "\xc2\x9b", "\xff", NULL };
	size_t most = any_number(1, 12), count;
	char bytes[64], *at = bytes, *text, *brief;
	struct buffer page;
	json_t *valid;

	for (int i = any_number(1, 16); i; i--)
		at = stpcpy(at, any_of(pieces));
	text = printable(bytes);
	count = count_characters(text);
	brief = shorten(text, most);
	valid = json_string(brief);
	expect(valid && count_characters(brief) == min(count, most));
	expect(!strpbrk(text, "\033\n") && !strstr(text, "\xc2\x9b"));
	buffer_open(&page);
	markup(page.file, "%s", text);
	expect(!strpbrk(buffer_close(&page), "<\"'") && count_characters(page.text) >= count);
	json_decref(valid);
	free(page.text);
	free(brief);
	free(text);
}

const struct property_test parser_tests[] = {
	PROPERTY(any_sweep_list_gives_each_value_once_in_order, 1000),
	PROPERTY(any_cpu_list_is_selected_unless_it_names_an_absent_cpu, 5000),
	PROPERTY(any_count_is_taken_only_within_its_limits, 1000),
	PROPERTY(any_time_option_reads_the_same_in_every_unit, 5000),
	PROPERTY(any_percentage_is_taken_only_within_its_limits, 20000),
	PROPERTY(any_pieces_of_a_stream_give_the_same_lines, 5000),
	PROPERTY(any_results_file_reads_the_same_however_saved_or_cut, 300),
	PROPERTY(any_bytes_become_text_that_is_safe_to_show, 5000),
	{},
};
