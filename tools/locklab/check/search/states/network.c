// SPDX-License-Identifier: GPL-2.0
/*
 * The steps of nodes that exchange messages. A node shares nothing, so each
 * call into the algorithm is one step. Any message in flight can be the next
 * to arrive; over FIFO channels, any that is first in its channel.
 *
 * Actor i is node i; actor n + from * n + to is a channel.
 */
#include <stdio.h>
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/run/thread.h"
#include "check/search/system.h"

/* The algorithm's memory is kept in pieces, most of which a step leaves alone. */
#define PIECE 256
#define MAX_PIECES 8192
#define MAX_IN_FLIGHT (MAX_NODES * MAX_NODES * MAX_CHANNEL)

enum phase { OUTSIDE, ASKING, INSIDE };

/* @cost counts the messages of an entry as a run does: its request's, and the answers. */
struct state {
	u32 memory;
	u32 in_flight;
	u8 phase[MAX_NODES + 1];
	u8 cost[MAX_NODES + 1];
};

struct letter {
	u8 from;
	u8 to;
	u8 type;
	bool is_answer;
	u32 has_vector;
	u64 number;
	u64 vector[MAX_NODES];
};

/**
 * struct network - the tables of a search, and the step under way
 * @space: the search
 * @image: its algorithm
 * @pieces: of the algorithm's memory
 * @memories: lists of pieces
 * @letters: messages
 * @flights: lists of letters
 * @numbers: those in messages, which are bounded like the values of a counter
 * @changeable: the regions that a step can change, ending in NULL
 * @in_memory: which of @memories those hold
 * @step: the step
 * @state: its state
 * @node: who takes it
 * @received: the message that it takes, if any
 * @requesting: it is in its request function
 * @error: where its code has gone wrong, or NULL
 * @count: the length of @letter
 * @letter: those in flight, sorted by channel, and within one by age or else by number
 */
struct network {
	struct space *space;
	const struct image *image;
	struct intern pieces;
	struct intern memories;
	struct intern letters;
	struct intern flights;
	struct values numbers;
	struct region **changeable;
	u32 in_memory;

	struct step *step;
	struct state *state;
	int node;
	const struct letter *received;
	bool requesting;
	const struct frame *error;
	u32 count;
	u32 letter[MAX_IN_FLIGHT];
};

static const struct letter *letter_of(struct network *n, u32 id)
{
	return interned(&n->letters, id);
}

static int channel_of(struct network *n, const struct letter *letter)
{
	return n->image->threads + letter->from * n->image->threads + letter->to;
}

static u32 save_memory(struct network *n)
{
	const u32 *before = n->memories.count ? interned(&n->memories, n->in_memory) : NULL;
	u32 piece[MAX_PIECES], count = 0;

	for (struct region **next = n->changeable; *next; next++) {
		size_t whole = 2 * bytes_in(*next);
		u8 *bytes = (*next)->bytes;

		for (size_t at = 0; at < whole; at += PIECE, count++) {
			size_t size = min_t(size_t, PIECE, whole - at);

			if (count == MAX_PIECES)
				fail(STATUS_CANNOT, "a state of more than 1 MiB cannot be checked");
			if (before &&
			    !memcmp(interned(&n->pieces, before[count]), bytes + at, size))
				piece[count] = before[count];
			else
				piece[count] = intern(&n->pieces, bytes + at, size);
		}
	}
	n->in_memory = intern(&n->memories, piece, count * sizeof(u32));
	return n->in_memory;
}

static void restore_memory(struct network *n, u32 id)
{
	const u32 *piece = interned(&n->memories, id), *now = interned(&n->memories, n->in_memory);

	for (struct region **next = n->changeable; *next; next++) {
		size_t whole = 2 * bytes_in(*next);
		u8 *bytes = (*next)->bytes;

		for (size_t at = 0; at < whole; at += PIECE, piece++, now++)
			if (*piece != *now)
				memcpy(bytes + at, interned(&n->pieces, *piece),
				       interned_size(&n->pieces, *piece));
	}
	n->in_memory = id;
}

static struct label describe(struct network *n, const struct letter *letter)
{
	const char *type = n->image->algorithm->traits->message_types[letter->type];
	struct label label;
	int at = snprintf(label.text, sizeof(label.text), "%.24s", type ?: "message");

	if (letter->number)
		at += snprintf(label.text + at, sizeof(label.text) - at, " %llu", letter->number);
	for (int i = 0; letter->has_vector && i < n->image->threads && at < 100; i++)
		at += snprintf(label.text + at, sizeof(label.text) - at, "%s%llu%s", i ? "" : " [",
			       letter->vector[i], i < n->image->threads - 1 ? " " : "]");
	return label;
}

static void post(struct network *n, const struct letter *letter)
{
	u32 id = intern(&n->letters, letter, sizeof(*letter)), at = 0;
	int channel = channel_of(n, letter), waiting = 0;

	for (u32 i = 0; i < n->count; i++) {
		int other = channel_of(n, letter_of(n, n->letter[i]));

		waiting += other == channel;
		at += other < channel ||
		      (other == channel && (n->image->config.fifo || n->letter[i] < id));
	}
	if (waiting == n->space->bounds.buffer) {
		n->space->sightings.buffer_full = true;
		n->step->label |= STEP_CUT;
		return;
	}
	memmove(n->letter + at + 1, n->letter + at, (n->count++ - at) * sizeof(u32));
	n->letter[at] = id;
}

static bool send(void *context, int to, const struct locklab_message *message)
{
	struct network *n = context;
	struct letter letter = { n->node,	    to,
				 message->type,	    !n->requesting,
				 !!message->vector, message->number };

	if (to < 0 || to >= n->image->threads ||
	    (unsigned int)message->type >= LOCKLAB_MESSAGE_TYPES)
		return false;
	if (message->vector)
		memcpy(letter.vector, message->vector, n->image->threads * sizeof(u64));
	if (number_value(&n->numbers, letter.number, n->space->bounds.values) < 0) {
		n->space->sightings.values_cut = true;
		n->step->label |= STEP_CUT;
	}
	post(n, &letter);
	n->state->cost[n->node] += n->requesting;
	if (n->step->witness)
		witness_words(n->step->witness, n->node, "send",
			      thread_spot(n->image->thread)->place, "%s to node %d",
			      describe(n, &letter).text, to);
	return true;
}

static void tell_event(struct network *n, const char *action, const char *text)
{
	if (n->step->witness)
		witness_words(n->step->witness, n->node, action, (struct place){}, "%s", text);
}

static void enter(struct network *n)
{
	struct state *state = n->state;
	const u8 *other = memchr(state->phase, INSIDE, n->image->threads);

	tell_event(n, "enter", "ENTERS");
	if (other)
		conclude(n->step, STEP_UNSAFE, "nodes %d and %d are inside together",
			 (int)(other - state->phase), n->node);
	if (!(n->step->label & STEP_CUT))
		n->space->sightings.costs |= 1ULL << min_t(int, state->cost[n->node], 63);
	state->phase[n->node] = INSIDE;
	state->cost[n->node] = 0;
}

/* Once the code has gone wrong, nothing more of it is run. */
static u64 run(struct network *n, struct invocation invocation)
{
	const struct frame *end = n->error ?: run_directly(n->image, invocation);

	n->error = end->op.kind == OP_ERROR ? end : NULL;
	return n->error ? 0 : end->op.value;
}

static void count_tokens(struct network *n)
{
	const struct locklab_traits *traits = n->image->algorithm->traits;
	int tokens = 0;

	for (int node = 0; node < n->image->threads; node++)
		tokens += run(n, (struct invocation){ (uintptr_t)traits->holds_token,
						      { state_of(n->image, 0), node } });
	if (n->error)
		return;
	for (u32 i = 0; i < n->count; i++)
		tokens += !strcmp(traits->message_types[letter_of(n, n->letter[i])->type] ?: "",
				  "token");
	n->space->sightings.fewest_tokens = min(n->space->sightings.fewest_tokens, tokens);
	n->space->sightings.most_tokens = max(n->space->sightings.most_tokens, tokens);
	if (tokens != 1)
		conclude(n->step, STEP_UNSAFE, "there are %d tokens", tokens);
}

static void receive(struct network *n, const struct letter *letter)
{
	u64 vector = lend(n->image, offsetof(struct lent, vector), letter->vector,
			  sizeof(letter->vector));
	const struct locklab_message message = { letter->type, letter->from, letter->number,
						 letter->has_vector ? (const u64 *)vector : NULL };
	u64 lent = lend(n->image, offsetof(struct lent, message), &message, sizeof(message));

	if (n->step->witness)
		witness_words(n->step->witness, n->node, "receive", (struct place){},
			      "gets %s from node %d", describe(n, letter).text, letter->from);
	if (n->state->phase[n->node] == ASKING && n->state->cost[n->node] < 63)
		n->state->cost[n->node] += letter->is_answer;
	run(n, operation(n->image, receive, n->node, lent));
}

static void act(struct network *n)
{
	u8 *phase = &n->state->phase[n->node];

	n->requesting = !n->received && *phase == OUTSIDE;
	if (n->received) {
		receive(n, n->received);
	} else if (n->requesting) {
		tell_event(n, "start", "wants to enter");
		n->step->label |= STEP_START;
		*phase = ASKING;
		run(n, operation(n->image, request, n->node));
	} else {
		tell_event(n, "leave", "leaves");
		n->step->label |= STEP_PASS;
		*phase = OUTSIDE;
		run(n, operation(n->image, unlock, n->node));
	}
	n->requesting = false;
	if (*phase == ASKING && run(n, operation(n->image, granted, n->node)))
		enter(n);
	if (n->image->algorithm->traits->holds_token && !(n->step->label & STEP_CUT))
		count_tokens(n);
}

static struct letter take_letter(struct network *n, int channel)
{
	u32 at = 0, waiting = 1, id;

	while (channel_of(n, letter_of(n, n->letter[at])) != channel)
		at++;
	while (!n->image->config.fifo && at + waiting < n->count &&
	       channel_of(n, letter_of(n, n->letter[at + waiting])) == channel)
		waiting++;
	/* Were one of several to count as the channel's turn, another could stay in it for ever. */
	if (n->letter[at] != n->letter[at + waiting - 1])
		n->step->label |= STEP_NO_TURN;
	at += choose(n->step, waiting);
	id = n->letter[at];
	memmove(n->letter + at, n->letter + at + 1, (--n->count - at) * sizeof(u32));
	return *letter_of(n, id);
}

static void report_error(struct network *n, const struct frame *end)
{
	bool asserted = end->op.what == ERROR_ASSERTION;
	char *text = describe_error(n->image, thread_name(n->image, n->node).text, end);

	n->step->label &= ~STEP_CUT;
	n->space->sightings.truncated |= asserted;
	conclude(n->step, asserted ? STEP_UNSAFE | STEP_CUT : STEP_ERROR, "%s", text);
	free(text);
}

static bool take_step(struct space *space, struct step *step)
{
	struct network *n = space->own;
	struct state *state = step->state;
	int actor = step->label & ACTOR;
	struct letter letter;

	restore_memory(n, state->memory);
	n->step = step;
	n->state = state;
	n->node = actor;
	n->received = NULL;
	n->count = interned_size(&n->flights, state->in_flight) / sizeof(u32);
	memcpy(n->letter, interned(&n->flights, state->in_flight), n->count * sizeof(u32));
	if (actor >= n->image->threads) {
		letter = take_letter(n, actor);
		n->node = letter.to;
		n->received = &letter;
	}

	n->error = NULL;
	n->image->thread->send = send;
	n->image->thread->context = n;
	act(n);
	n->image->thread->send = NULL;
	n->received = NULL;
	step->label |= STEP_WRITES;
	if (n->error)
		report_error(n, n->error);
	state->memory = save_memory(n);
	state->in_flight = intern(&n->flights, n->letter, n->count * sizeof(u32));
	return true;
}

static void facts(const struct space *space, const void *bytes, struct facts *facts)
{
	struct network *n = space->own;
	const struct state *state = bytes;
	const u32 *letter = interned(&n->flights, state->in_flight);

	for (size_t i = 0; i < interned_size(&n->flights, state->in_flight) / sizeof(u32); i++)
		facts->required |= 1ULL << channel_of(n, letter_of(n, letter[i]));
	for (int node = 0; node < n->image->threads; node++) {
		facts->enabled |= (state->phase[node] == OUTSIDE) << node;
		facts->queued |= (state->phase[node] == ASKING) << node;
		facts->required |= (state->phase[node] == INSIDE) << node;
		facts->busy |= (state->phase[node] != OUTSIDE) << node;
	}
	facts->enabled |= facts->required;
	facts->started = facts->busy;
}

static void find_changeable(struct network *n)
{
	struct region *region;
	int count = 0;

	for_each_region(region, n->image->storage)
		if (region->kind != REGION_CONSTANT && region->kind != REGION_LOCAL)
			array_append(n->changeable, count, region);
	array_append(n->changeable, count, NULL);
}

/* The initial memory and the empty network both get number 0. */
static size_t begin(struct space *space)
{
	struct network *n = xcalloc(1, sizeof(*n));

	space->own = n;
	n->space = space;
	n->image = space->image;
	find_changeable(n);
	restore_initial(n->image->storage);
	save_memory(n);
	intern(&n->flights, "", 0);
	number_value(&n->numbers, 0, 1);
	return sizeof(struct state);
}

static void finish(struct space *space)
{
	struct network *n = space->own;

	intern_clear(&n->pieces);
	intern_clear(&n->memories);
	intern_clear(&n->letters);
	intern_clear(&n->flights);
	values_free(&n->numbers);
	free(n->changeable);
	free(n);
}

static void initial(struct space *space, void *state)
{
}

static size_t memory(const struct space *space)
{
	const struct network *n = space->own;

	return intern_memory(&n->pieces) + intern_memory(&n->memories) + intern_memory(&n->flights);
}

const struct system network_system = {
	.begin = begin,
	.end = finish,
	.initial = initial,
	.facts = facts,
	.step = take_step,
	.memory = memory,
};
