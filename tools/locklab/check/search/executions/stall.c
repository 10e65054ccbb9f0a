// SPDX-License-Identifier: GPL-2.0
/*
 * Whether an execution that ends with threads unfinished can go on like that for ever. The threads
 * run on in turns, each reading the latest values, which every model allows and, in the end,
 * requires. If they come round to the same state with nobody having got through, that is a stall.
 */
#include <linux/kernel.h>

#include "check/run/program.h"
#include "check/search/executions/explorer.h"

#define MAX_WORDS 128
#define MAX_TURNS BIT(17)
#define TURNS_WITH_NEWCOMERS 256
#define OPS_IN_A_TURN 32

/* @known is a mask of the bits that differ from the initial state, or may. */
struct word {
	const u8 *address;
	u64 value;
	u64 known;
};

struct snapshot {
	u32 frame[MAX_ALL_THREADS];
	int words;
	struct word word[MAX_WORDS];
};

/**
 * struct sequel - the threads, running on
 * @e: the search
 * @now: their state
 * @witness: gets their acts, or NULL
 * @newcomers: idle threads start again
 * @through: a mask of the threads that have got in, through or out
 * @passes: how often one has
 * @changes: how many writes have changed a value
 * @lost: something has happened that leaves the question open
 */
struct sequel {
	struct explorer *e;
	struct snapshot now;
	struct witness *witness;
	bool newcomers;
	u32 through;
	int passes;
	int changes;
	bool lost;
};

static struct word *word_at(struct sequel *s, const u8 *address)
{
	struct snapshot *now = &s->now;

	address -= shift_of(address) / 8;
	for (int i = 0; i < now->words; i++)
		if (now->word[i].address == address)
			return &now->word[i];
	s->lost |= now->words == MAX_WORDS;
	now->words -= now->words == MAX_WORDS;
	now->word[now->words] = (struct word){ address };
	return &now->word[now->words++];
}

/* With @overwrite false, only into bytes that have no value yet. */
static void put(struct sequel *s, const u8 *address, u64 mask, u64 value, bool overwrite)
{
	struct word *word = word_at(s, address);

	mask &= overwrite ? ~0ULL : ~word->known;
	word->value = (word->value & ~mask) | (value & mask);
	word->known |= mask;
}

static u64 get(struct sequel *s, const struct op *op)
{
	const struct word *word = word_at(s, op->address);
	int shift = shift_of(op->address);
	u64 mask = mask_of(op->size) << shift;

	if (~word->known & mask)
		put(s, op->address, mask,
		    value_at_outset(s->e->query->outset, s->e->image, op->address, op->size)
			    << shift,
		    false);
	return (word->value & mask) >> shift;
}

static void begin_sequel(struct sequel *s, struct explorer *e, struct witness *witness)
{
	memset(s, 0, offsetof(struct sequel, now.word));
	s->e = e;
	s->witness = witness;
	s->newcomers = e->kind->all_take_part;
	s->through = 0;
	s->passes = 0;
	s->changes = 0;
	s->lost = false;
	for (int thread = 0; thread < e->image->all_threads; thread++) {
		s->now.frame[thread] = e->thread[thread].at->frame;
		for (const struct prefix *prefix = e->thread[thread].at->parent; prefix;
		     prefix = prefix->parent) {
			const struct op *op = &prefix->point->op;
			int shift = shift_of(op->address);

			if (!prefix->skipped && (op->kind == OP_STORE || op->kind == OP_RMW))
				put(s, op->address, mask_of(op->size) << shift,
				    (prefix->hidden ? op->value :
						      value_found(e, prefix->point, NULL))
					    << shift,
				    false);
		}
	}
}

static u64 access_memory(struct sequel *s, int thread, const struct frame *frame)
{
	const struct automaton *a = s->e->unfolding.automaton;
	struct op op = frame->op;
	u64 found = is_access(&op) ? get(s, &op) : 0, new;
	int shift = shift_of(op.address);
	const struct window *window;

	if (op_writes(&op, found, &new) && new != found) {
		put(s, op.address, mask_of(op.size) << shift, new << shift, true);
		s->changes++;
	}
	window = s->witness && op.plain ? find_window(&a->layout, &op) : NULL;
	if (s->witness && !(window && is_scratch(&op, window->location))) {
		op = op_as_made(a, frame);
		witness_op(s->witness, thread, &op, frame->site, place_of(frame), found);
	}
	return is_read(&op) ? found : 0;
}

static void tell(struct sequel *s, enum moment moment, const struct frame *frame)
{
	if (s->witness)
		tell_moment(s->witness, s->e->kind, frame->call.thread, moment, frame->call.role,
			    frame->op.value);
}

/* In the end every try is impatient. */
static u64 answer_for(struct sequel *s, int thread, const struct frame *frame)
{
	if (frame->op.kind <= OP_FENCE)
		return access_memory(s, thread, frame);
	if (frame->op.kind == OP_IDLE || frame->op.kind == OP_CRITICAL)
		tell(s, frame->op.kind == OP_IDLE ? MOMENT_START : MOMENT_LEAVE, frame);
	if (frame->op.kind == OP_IMPATIENT && s->witness)
		tell_answer(s->witness, thread, &frame->op, frame->site, true);
	return frame->op.kind == OP_IMPATIENT;
}

/* Until the thread waits, or has no more to do. */
static void take_turn(struct sequel *s, int thread)
{
	struct frames *frames = s->e->unfolding.frames;
	struct stride stride = { s->now.frame[thread] };

	for (int i = 0; i < OPS_IN_A_TURN && !stride.outcome.spun; i++) {
		const struct frame *frame = frame_at(frames, stride.to);
		enum op_kind kind = frame->op.kind;
		u32 known = frames->questions.count;
		bool entering = frame->call.entry == CALL_ENTER;

		s->lost |= kind == OP_READY || kind == OP_ERROR;
		if (s->lost || kind == OP_DONE ||
		    (kind == OP_IDLE && (!s->newcomers || is_handler(s->e->image, thread))))
			break;
		stride = frames_step(frames, stride.to, answer_for(s, thread, frame));
		s->e->unfolding.learnt += frames->questions.count - known;
		frame = frame_at(frames, stride.to);
		s->e->result.steps += i % 4 == 0;
		if (frame->op.kind < OP_IDLE || thread >= s->e->image->threads)
			continue;
		if (entering && !is_own_handler(s->e->image, thread))
			tell(s, MOMENT_ENTER, frame);
		if (frame->op.kind == OP_IDLE && s->witness)
			tell_return(s->witness, thread);
		if (frame->op.kind == OP_AGAIN) {
			tell(s, MOMENT_VERDICT, frame);
			break;
		}
		if (is_tentative(s->e->image, frame->call.role))
			continue;
		s->through |= 1U << thread;
		s->passes++;
	}
	s->now.frame[thread] = stride.to;
}

static bool stays_inside(const struct explorer *e, int thread)
{
	return e->thread[thread].standing == ENDED &&
	       e->thread[thread].at->point->op.kind == OP_CRITICAL;
}

static bool awaits_handler(const struct sequel *s, int thread)
{
	u32 frame = s->now.frame[partner_of(s->e->image, thread)];

	return thread < s->e->image->cpus &&
	       frame_at(s->e->unfolding.frames, frame)->op.kind != OP_IDLE;
}

static void take_turns(struct sequel *s)
{
	for (int thread = 0; thread < s->e->image->all_threads; thread++)
		if (!stays_inside(s->e, thread) && !awaits_handler(s, thread))
			take_turn(s, thread);
}

/* The first that is in a try and no stranger to any of the @owners, a mask; or NO_THREAD. */
static int find_try(const struct sequel *s, u32 owners)
{
	for (int thread = 0; thread < s->e->image->threads; thread++)
		if (!awaits_handler(s, thread) && !(owners & strangers_to(s->e->image, thread)) &&
		    is_trying(s->e->image,
			      &frame_at(s->e->unfolding.frames, s->now.frame[thread])->call))
			return thread;
	return NO_THREAD;
}

static size_t size_of(const struct snapshot *snapshot)
{
	return offsetof(struct snapshot, word) + snapshot->words * sizeof(struct word);
}

static u32 busy_threads(const struct sequel *s)
{
	struct census census = {};
	u32 busy = 0;

	for (int thread = 0; thread < s->e->image->threads; thread++) {
		const struct op *op = &frame_at(s->e->unfolding.frames, s->now.frame[thread])->op;

		busy |= (op->kind != OP_IDLE && op->kind != OP_DONE) << thread;
		count_thread(&census, op);
	}
	return is_program(s->e->image) && !lives(census) ? 0 : busy;
}

/* Brent's way. Returns the length of a cycle without a pass, or 0; *@lead turns come before it. */
static int find_cycle(struct sequel *s, int *lead)
{
	struct snapshot anchor;
	int passes = 0;

	for (int turn = 0; !s->lost && busy_threads(s); turn++) {
		if (turn == MAX_TURNS) {
			s->e->result.open_wait = STOP_NO_CYCLE;
			break;
		}
		if (turn && !memcmp(&anchor, &s->now, size_of(&s->now)))
			return s->passes == passes ? turn - *lead : 0;
		if (s->newcomers && s->passes > 2 * s->e->image->threads)
			break;
		if (!(turn & (turn - 1))) {
			memcpy(&anchor, &s->now, size_of(&s->now));
			passes = s->passes;
			*lead = turn;
		}
		take_turns(s);
	}
	return 0;
}

static enum locklab_flaw kind_of_stall(struct sequel *s, bool changes)
{
	u32 busy = busy_threads(s);

	s->witness = NULL;
	s->newcomers = true;
	s->through = 0;
	for (int turn = 0; turn < TURNS_WITH_NEWCOMERS && !s->lost; turn++)
		take_turns(s);
	if (s->through & busy)
		return LOCKLAB_NEEDLESS_DELAY;
	return changes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
}

static bool has_thread_that_may_end(const struct sequel *s)
{
	for (int thread = 0; thread < s->e->image->all_threads; thread++)
		if (may_end(s->e->image, frame_at(s->e->unfolding.frames, s->now.frame[thread])))
			return true;
	return false;
}

struct witness *judge_stall(struct explorer *e, enum locklab_flaw *kind)
{
	struct witness *witness;
	struct sequel s;
	int lead = 0, length, trier;
	u32 owners = 0;

	begin_sequel(&s, e, NULL);
	length = find_cycle(&s, &lead);
	if (!length && s.now.words == MAX_WORDS)
		e->result.open_wait = STOP_WORDS;
	if (!length)
		return NULL;
	if (is_program(e->image) && !has_thread_that_may_end(&s)) {
		s.changes = 0;
		for (int turn = 0; turn < length; turn++)
			take_turns(&s);
		if (s.changes)
			return NULL;
	}
	for (int thread = 0; thread < e->image->threads; thread++)
		owners |= stays_inside(e, thread) << thread;
	trier = find_try(&s, owners);
	if (owners && trier == NO_THREAD)
		return NULL;
	witness = narrate(e, NULL).witness;
	begin_sequel(&s, e, witness);
	while (lead--)
		take_turns(&s);
	witness->cycle_from = witness->acts;
	s.changes = 0;
	while (length--)
		take_turns(&s);
	witness_link(witness);
	if (trier != NO_THREAD) {
		*kind = s.changes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
		witness_title(witness, ENDLESS_TRY, who(witness, trier).text);
	} else if (is_program(e->image)) {
		*kind = s.changes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
		witness_title(witness, "%s", endless_title(*kind));
	} else {
		u32 busy = busy_threads(&s);

		*kind = kind_of_stall(&s, s.changes);
		witness_title(witness, "%s", stall_title(*kind, e->image, busy).text);
	}
	return witness;
}
