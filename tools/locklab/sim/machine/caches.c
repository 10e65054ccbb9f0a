// SPDX-License-Identifier: GPL-2.0
/*
 * Cache coherence. A line is modified in one cache, or shared by any number, and invalid in the
 * rest. Requests for it are served in turn, and its holders lose it when one reaches them. Caches
 * are endless. The values themselves lie in real memory.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "base/intern.h"
#include "sim/machine/cores.h"

/* What an atomic operation takes beyond a hit. */
#define ATOMIC_NS 2
#define RECENT_LINES 16384

/**
 * struct line - a cache line
 * @number: its address, in lines
 * @holders: the cores that have it
 * @nodes: their nodes, as a mask
 * @modified: there is one holder, which may write
 * @written: that has happened since the run began, so a copy is no mere warming up
 * @last_in_line: the last core that waits for it or is being served, or NULL
 * @traffic: for each byte, that of the accesses which begin there; NULL until there is any
 */
struct line {
	uintptr_t number;
	u64 nodes;
	bool modified;
	bool written;
	struct core *last_in_line;
	DECLARE_BITMAP(holders, MAX_CORES);
	struct traffic *traffic;
};

static struct intern numbers;
static struct line **lines, *recent[RECENT_LINES];

static noinline struct line *find_line(uintptr_t number)
{
	u32 known = numbers.count, id = intern(&numbers, &number, sizeof(number));

	if (id == known)
		(*array_append(lines, known, xcalloc(1, sizeof(struct line))))->number = number;
	recent[number % RECENT_LINES] = lines[id];
	return lines[id];
}

static bool holds(const struct line *line, const struct core *core)
{
	return line->holders[BIT_WORD(core->id)] & BIT_MASK(core->id);
}

static void count(struct line *line, const u8 *address, size_t size, bool remote)
{
	struct traffic *traffic;

	line->traffic = line->traffic ?: xcalloc(SMP_CACHE_BYTES, sizeof(*line->traffic));
	traffic = &line->traffic[(uintptr_t)address % SMP_CACHE_BYTES];
	traffic->address = address;
	traffic->size = size;
	traffic->transfers++;
	traffic->remote += remote;
}

static bool others_hold(struct line *line, const struct core *core)
{
	for (size_t i = 0; i < ARRAY_SIZE(line->holders); i++)
		if (line->holders[i] & ~(i == BIT_WORD(core->id) ? BIT_MASK(core->id) : 0))
			return true;
	return false;
}

static void take_over(struct line *line, struct core *core, bool writes)
{
	for (size_t i = 0; writes && i < ARRAY_SIZE(line->holders); i++) {
		for (; line->holders[i]; line->holders[i] &= line->holders[i] - 1) {
			struct core *holder =
				&sim.core[i * BITS_PER_LONG + __ffs(line->holders[i])];

			if (holder != core)
				stir(holder);
		}
	}
	line->holders[BIT_WORD(core->id)] |= BIT_MASK(core->id);
	line->nodes = (writes ? 0 : line->nodes) | BIT_ULL(core->node);
	line->modified = writes;
}

/* The first part of a transfer, in which the holders can still use the line. */
static u64 request_ns(void)
{
	return sim.run->config.transfer_ns / 4;
}

/* A copy comes from the nearest holder, but a writer must reach them all. */
static void transfer(struct line *line, const u8 *address, size_t size, bool writes)
{
	const struct locklab_run *run = sim.run;
	struct core *core = sim.current;
	u64 own = BIT_ULL(core->node);
	bool remote = writes ? line->nodes & ~own : !(line->nodes & own);
	bool moves = others_hold(line, core);
	u64 whole_ns;

	take_over(line, core, writes);
	if (!moves)
		return;
	if (!run->stop)
		count(line, address, size, remote);
	whole_ns = remote ? run->config.remote_ns : run->config.transfer_ns;
	sleep_until(core->now_ns + whole_ns - min(whole_ns, request_ns()));
}

static noinline void miss(struct line *line, const u8 *address, size_t size, bool writes)
{
	struct core *core = sim.current, *before;

	/* Caches start warm, or the first thread would run alone while the others fill theirs. */
	if (!line->written) {
		take_over(line, core, writes);
		return;
	}
	sleep_until(core->now_ns + (others_hold(line, core) ? request_ns() : 0));
	before = line->last_in_line;
	line->last_in_line = core;
	if (before) {
		before->next_in_line = core;
		sleep_until(NEVER_NS);
	}
	transfer(line, address, size, writes);
	if (core->next_in_line)
		wake_at(core->next_in_line, core->now_ns + request_ns());
	else
		line->last_in_line = NULL;
	core->next_in_line = NULL;
}

static bool may_use(const struct line *line, const struct core *core, bool writes)
{
	return holds(line, core) && (line->modified || !writes);
}

/* A core may run ahead of the others for as long as a request of theirs would take to reach it. */
static bool must_wait_for_others(const struct line *line, const struct core *core)
{
	u64 lead_ns = line->last_in_line ? 0 : request_ns();

	return core->now_ns > others_ns() && core->now_ns - others_ns() >= lead_ns;
}

/* A plain hit is free: most are the harness's, which a processor does beside its other work. */
void sim_access(const void *address, size_t size, enum intent intent)
{
	uintptr_t number = (uintptr_t)address / SMP_CACHE_BYTES;
	struct line *line = recent[number % RECENT_LINES];
	bool writes = intent >= WRITES_PLAINLY;
	struct core *core = sim.current;

	if (!core)
		return;
	sim.work_left--;
	if (unlikely(!line || line->number != number))
		line = find_line(number);
	if (intent != READS_PLAINLY && intent != WRITES_PLAINLY) {
		core->spare_ps += sim.run->config.hit_ps;
		core->now_ns += core->spare_ps / 1000 + (intent == UPDATES ? ATOMIC_NS : 0);
		core->spare_ps %= 1000;
		if (must_wait_for_others(line, core))
			sleep_until(core->now_ns);
	}
	line->written |= writes && sim.run->started;
	if (unlikely(!may_use(line, core, writes)))
		miss(line, address, size, writes);
	if (writes && intent != UPDATES)
		note_change(address);
	else if (!is_own(core, address))
		core->reads += (uintptr_t)address;
}

void list_traffic(struct simulation *result)
{
	for (u32 id = 0; id < numbers.count; id++)
		for (int at = 0; lines[id]->traffic && at < SMP_CACHE_BYTES; at++)
			if (lines[id]->traffic[at].transfers)
				array_append(result->traffic, result->traffics,
					     lines[id]->traffic[at]);
}
