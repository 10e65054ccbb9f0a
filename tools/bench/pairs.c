// SPDX-License-Identifier: GPL-2.0
/*
 * pairs LOCKLAB PEER PAIRS [NAME...]: the native engine beside Concurrency Kit.
 * The two runs of a pair follow each other, and take turns at going first.
 */
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "base/process.h"
#include "results/statistics.h"
#include "results/table.h"
#include "results/text.h"

#define DURATION_MS "40"
#define MAX_PAIRS 999
#define EACH_TARGET 1.05
/* The layout of the code alone moves a row by this much, and does so alike in every pair. */
#define LAYOUT_FACTOR 1.10
#define LAYOUT_NS 1.0
#define MEAN_TARGET 0.95

enum { OURS, THEIRS, SIDES };
enum family { LOCK, BARRIER, READERS, REFERENCE };

static const struct match {
	enum family family;
	const char *name[SIDES];
	int read_percent;
} matches[] = {
	{ LOCK, { "ttas", "ck_fas" } },
	{ LOCK, { "ttas_backoff", "ck_fas_eb" } },
	{ LOCK, { "cas", "ck_cas" } },
	{ LOCK, { "ticket", "ck_ticket" } },
	{ LOCK, { "ticket_packed", "ck_ticket_one_word" } },
	{ LOCK, { "mcs", "ck_mcs" } },
	{ LOCK, { "clh", "ck_clh" } },
	{ LOCK, { "anderson", "ck_anderson" } },
	{ BARRIER, { "sense_reversing", "ck_centralized" } },
	{ BARRIER, { "combining_tree", "ck_combining" } },
	{ BARRIER, { "dissemination", "ck_dissemination" } },
	{ BARRIER, { "tournament_barrier", "ck_tournament" } },
	{ BARRIER, { "mcs_tree", "ck_mcs_barrier" } },
	{ READERS, { "rw_writer_first", "ck_rwlock" }, 50 },
	{ READERS, { "rw_writer_first", "ck_rwlock" }, 99 },
	{ READERS, { "rw_ticket", "ck_tflock" }, 50 },
	{ READERS, { "rw_ticket", "ck_tflock" }, 99 },
	{ READERS, { "rw_phase_fair", "ck_pflock" }, 50 },
	{ READERS, { "rw_phase_fair", "ck_pflock" }, 99 },
	{ READERS, { "rw_per_thread", "ck_brlock" }, 50 },
	{ READERS, { "rw_per_thread", "ck_brlock" }, 99 },
	{ READERS, { "seqlock", "ck_sequence" }, 50 },
	{ READERS, { "seqlock", "ck_sequence" }, 99 },
	{ REFERENCE, { NULL, "pthread_spin_lock" } },
	{ REFERENCE, { NULL, "pthread_barrier_wait" } },
	{ REFERENCE, { NULL, "hand_off" } },
};

struct row {
	const struct match *match;
	int threads;
	double ns[SIDES][MAX_PAIRS];
	double jain[SIDES][MAX_PAIRS];
	double ratio[MAX_PAIRS];
};

static struct row rows[2 * ARRAY_SIZE(matches)];
static const char *programs[SIDES];
static int row_count, pairs;

static void measure(struct row *row, int side, int pair)
{
	struct figure threads = as_count(row->threads);
	const char *name = row->match->name[side];
	struct figure reads = as_count(row->match->read_percent);
	char *setting = xasprintf("--set=read_percent=%s", reads.text);
	int out = memory_file("result");
	struct words command = {};
	double operations, elapsed_ns;
	json_t *result;

	if (side == OURS)
		words_append(&command, programs[side], "run", name, "--engine=native", "--json",
			     "--mode=bench", "--threads", threads.text, "--duration", DURATION_MS,
			     setting);
	else
		words_append(&command, programs[side], name, threads.text, DURATION_MS, reads.text);
	if (wait_for(spawn(&command, out, -1, SIGKILL)))
		fail(STATUS_CANNOT, "the run of %s did not pass", name);
	lseek(out, 0, SEEK_SET);
	result = json_loadfd(out, 0, NULL);
	if (json_unpack(result, "{s:F, s:F, s:{s:F}}", "operations", &operations, "elapsed_ns",
			&elapsed_ns, "fairness", "jain", &row->jain[side][pair]))
		fail(STATUS_CANNOT, "the run of %s gave no result", name);
	row->ns[side][pair] = elapsed_ns / fmax(operations, 1);
	json_decref(result);
	words_free(&command);
	free(setting);
	close(out);
}

static void measure_pair(struct row *row, int pair)
{
	for (int turn = 0; turn < SIDES; turn++)
		if (row->match->name[(pair + turn) % SIDES])
			measure(row, (pair + turn) % SIDES, pair);
	row->ratio[pair] = row->ns[OURS][pair] / row->ns[THEIRS][pair];
}

static double median(double *values)
{
	return quantile(values, pairs, 0.5);
}

/* By the sign test: more pairs were lost than chance and layout explain, at 95%. */
static bool beyond_noise(const struct row *row)
{
	int lost = 0;

	for (int pair = 0; pair < pairs; pair++)
		lost += row->ns[OURS][pair] > LAYOUT_FACTOR * row->ns[THEIRS][pair] + LAYOUT_NS;
	return lost - 0.5 > pairs / 2.0 + 1.645 * sqrt(pairs) / 2;
}

/* Returns whether the row meets its target. */
static bool add_row(struct table *table, struct row *row)
{
	/* A median sorts, and so parts the pairs. */
	bool is_noise = !beyond_noise(row);
	double ratio = median(row->ratio);
	bool met = ratio <= EACH_TARGET || is_noise;

	table_add(table, TONE_PLAIN, "%d", row->threads);
	if (row->match->family == READERS)
		table_add(table, TONE_PLAIN, "%d%%", row->match->read_percent);
	else
		table_add(table, TONE_PLAIN, "%s", "");
	for (int side = 0; side < SIDES; side++) {
		if (!row->match->name[side]) {
			table_add_words(table, "||");
			continue;
		}
		table_add_words(table, row->match->name[side]);
		table_add(table, TONE_PLAIN, "%.1f", median(row->ns[side]));
		table_add(table, TONE_PLAIN, "%.2f", median(row->jain[side]));
	}
	if (row->match->family == REFERENCE) {
		table_add_words(table, "||");
		return true;
	}
	table_add(table, TONE_PLAIN, "%.2f", ratio);
	table_add(table, TONE_PLAIN, "%.2f-%.2f", quantile(row->ratio, pairs, 0.25),
		  quantile(row->ratio, pairs, 0.75));
	table_add_words(table, !met ? "MISSED" : ratio <= EACH_TARGET ? "met" : "within noise");
	return met;
}

/* Of the rows of locks with @lock_threads and of barriers with @barrier_threads, two bit masks. */
static double geometric_mean(unsigned int lock_threads, unsigned int barrier_threads)
{
	double sum = 0;
	int count = 0;

	for (struct row *row = rows; row < rows + row_count; row++) {
		unsigned int wanted = row->match->family == LOCK ? lock_threads : barrier_threads;

		if (row->match->family > BARRIER || !(row->threads & wanted))
			continue;
		sum += log(median(row->ratio));
		count++;
	}
	return count ? exp(sum / count) : NAN;
}

static bool print_rows(void)
{
	struct table table = { .alignment = "rrlrrlrrrrl" };
	/* A barrier for one thread is next to no code; ratios such as 0.01 would swamp the rest. */
	double mean = geometric_mean(1 | 2, 2);
	int missed = 0;

	table_add_words(&table,
			"threads|reads|locklab|ns/op|Jain|peer|ns/op|Jain|ratio|quartiles|target");
	for (int i = 0; i < row_count; i++)
		missed += !add_row(&table, &rows[i]);
	table_print(&table, stdout);
	printf("\nMedians of %d pairs of " DURATION_MS " ms runs.\n", pairs);
	if (!isnan(mean))
		printf("Geometric means, 1 and 2 threads: locks %.2f, %.2f; barriers %.2f, %.2f\n",
		       geometric_mean(1, 0), geometric_mean(2, 0), geometric_mean(0, 1),
		       geometric_mean(0, 2));
	printf("%s: none surely takes over %.2f times its peer's time plus %.0f ns: %d miss\n",
	       missed ? "MISSED" : "met", LAYOUT_FACTOR, LAYOUT_NS, missed);
	if (isnan(mean))
		return !missed;
	printf("%s: the geometric mean without one-thread barriers is at most %.2f: %.3f\n",
	       mean <= MEAN_TARGET ? "met" : "MISSED", MEAN_TARGET, mean);
	return !missed && mean <= MEAN_TARGET;
}

static void choose_rows(char **names)
{
	for (int threads = 1; threads <= 2; threads++) {
		for (const struct match *match = matches; match < matches + ARRAY_SIZE(matches);
		     match++) {
			bool wanted = !*names;

			for (char **name = names; *name; name++)
				wanted |= !strcmp(*name, match->name[OURS] ?: match->name[THEIRS]);
			if (!wanted)
				continue;
			rows[row_count].match = match;
			rows[row_count++].threads = threads;
		}
	}
	if (!row_count)
		fail(STATUS_USAGE, "%s has no peer", *names);
}

int main(int argc, char **argv)
{
	pairs = argc > 3 ? atoi(argv[3]) : 0;
	if (pairs < 5 || pairs > MAX_PAIRS)
		fail(STATUS_USAGE, "usage: pairs LOCKLAB PEER PAIRS [NAME...], with 5 to %d pairs",
		     MAX_PAIRS);
	programs[OURS] = argv[1];
	programs[THEIRS] = argv[2];
	choose_rows(argv + 4);
	for (int pair = 0; pair < pairs; pair++) {
		progress("pair %d of %d", pair + 1, pairs);
		for (int i = 0; i < row_count; i++)
			measure_pair(&rows[i], pair);
	}
	progress_clear();
	return print_rows() ? STATUS_OK : STATUS_FAULT;
}
