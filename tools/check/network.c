// SPDX-License-Identifier: GPL-2.0
/*
 * The steps of nodes that exchange messages. A node shares nothing, so each
 * call into the algorithm is one step. Any message in flight can be the next
 * to arrive; over FIFO channels, any that is first in its channel.
 *
 * Actor i is node i; actor n + from * n + to is a channel.
 */
#include <stdio.h>

#include <linux/kernel.h>

#include "check/intern.h"
#include "check/location.h"
#include "check/system.h"

/* The algorithm's memory is kept in pieces, most of which a step leaves alone. */
#define PIECE 256
#define MAX_PIECES 4096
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

/* The step under way. @letter is sorted by channel, and within one by age or else by number. */
static struct turn {
	struct step *step;
	struct state *state;
	int node;
	const struct letter *received;
	bool requesting;
	u32 count;
	u32 letter[MAX_IN_FLIGHT];
} turn;

static struct intern pieces, memories, letters, flights;
/* The numbers in messages are bounded like the values of one variable. */
static struct location numbers;
static u32 in_memory;

static const struct letter *letter_of(u32 id)
{
	return interned(&letters, id);
}

static int channel_of(const struct letter *letter)
{
	return image.threads + letter->from * image.threads + letter->to;
}

static u32 save_memory(void)
{
	const u32 *before = memories.count ? interned(&memories, in_memory) : NULL;
	const struct object *object;
	const struct region *region;
	u32 piece[MAX_PIECES], count = 0;

	for_each_region(region, object) {
		for (size_t at = 0; at < region->size; at += PIECE, count++) {
			size_t size = min_t(size_t, PIECE, region->size - at);

			if (count == MAX_PIECES)
				fail(STATUS_CANNOT, "a state of more than 1 MiB cannot be checked");
			if (before &&
			    !memcmp(interned(&pieces, before[count]), region->start + at, size))
				piece[count] = before[count];
			else
				piece[count] = intern(&pieces, region->start + at, size);
		}
	}
	in_memory = intern(&memories, piece, count * sizeof(u32));
	return in_memory;
}

static void restore_memory(u32 id)
{
	const u32 *piece = interned(&memories, id), *now = interned(&memories, in_memory);
	const struct object *object;
	const struct region *region;

	for_each_region(region, object) {
		for (size_t at = 0; at < region->size; at += PIECE, piece++, now++)
			if (*piece != *now)
				memcpy(region->start + at, interned(&pieces, *piece),
				       interned_size(&pieces, *piece));
	}
	in_memory = id;
}

static struct label describe(const struct letter *letter)
{
	const char *type = image.algorithm->traits->message_types[letter->type];
	struct label label;
	int at = snprintf(label.text, sizeof(label.text), "%.24s", type ?: "message");

	if (letter->number)
		at += snprintf(label.text + at, sizeof(label.text) - at, " %llu", letter->number);
	for (int i = 0; letter->has_vector && i < image.threads && at < 100; i++)
		at += snprintf(label.text + at, sizeof(label.text) - at, "%s%llu%s", i ? "" : " [",
			       letter->vector[i], i < image.threads - 1 ? " " : "]");
	return label;
}

static void post(const struct letter *letter)
{
	u32 id = intern(&letters, letter, sizeof(*letter)), at = 0;
	int channel = channel_of(letter), waiting = 0;

	for (u32 i = 0; i < turn.count; i++) {
		int other = channel_of(letter_of(turn.letter[i]));

		waiting += other == channel;
		at += other < channel ||
		      (other == channel && (image.config.fifo || turn.letter[i] < id));
	}
	if (waiting == bounds.buffer) {
		sightings.buffer_full = true;
		turn.step->label |= STEP_CUT;
		return;
	}
	memmove(turn.letter + at + 1, turn.letter + at, (turn.count++ - at) * sizeof(u32));
	turn.letter[at] = id;
}

static bool send(int to, const struct locklab_message *message)
{
	struct letter letter = { turn.node,	    to,
				 message->type,	    !turn.requesting,
				 !!message->vector, message->number };

	if (to < 0 || to >= image.threads || (unsigned int)message->type >= LOCKLAB_MESSAGE_TYPES)
		return false;
	if (message->vector)
		memcpy(letter.vector, message->vector, image.threads * sizeof(u64));
	if (reach_value(&numbers, letter.number, bounds.values) < 0) {
		sightings.values_cut = true;
		turn.step->label |= STEP_CUT;
	}
	post(&letter);
	turn.state->cost[turn.node] += turn.requesting;
	if (turn.step->story)
		tell(turn.step, turn.node, "send", place_of(machine.frame->pc), "%s to node %d",
		     describe(&letter).text, to);
	return true;
}

static void tell_event(const char *action, const char *text)
{
	if (turn.step->story)
		tell(turn.step, turn.node, action, (struct place){}, "%s", text);
}

static void enter(void)
{
	struct state *state = turn.state;
	const u8 *other = memchr(state->phase, INSIDE, image.threads);

	tell_event("enter", "ENTERS");
	if (other)
		conclude(turn.step, STEP_UNSAFE, "nodes %d and %d are inside together",
			 (int)(other - state->phase), turn.node);
	if (!(turn.step->label & STEP_CUT))
		sightings.costs |= 1ULL << min_t(int, state->cost[turn.node], 63);
	state->phase[turn.node] = INSIDE;
	state->cost[turn.node] = 0;
}

static void count_tokens(void)
{
	const struct locklab_traits *traits = image.algorithm->traits;
	int tokens = 0;

	for (int node = 0; node < image.threads; node++)
		tokens += traits->holds_token(image.state, node);
	for (u32 i = 0; i < turn.count; i++)
		tokens += !strcmp(traits->message_types[letter_of(turn.letter[i])->type] ?: "",
				  "token");
	sightings.fewest_tokens = min(sightings.fewest_tokens, tokens);
	sightings.most_tokens = max(sightings.most_tokens, tokens);
	if (tokens != 1)
		conclude(turn.step, STEP_UNSAFE, "there are %d tokens", tokens);
}

static void receive(const struct letter *letter)
{
	const struct locklab_message message = { letter->type, letter->from, letter->number,
						 letter->has_vector ? letter->vector : NULL };

	if (turn.step->story)
		tell(turn.step, turn.node, "receive", (struct place){}, "gets %s from node %d",
		     describe(letter).text, letter->from);
	if (turn.state->phase[turn.node] == ASKING && turn.state->cost[turn.node] < 63)
		turn.state->cost[turn.node] += letter->is_answer;
	image.algorithm->ops->receive(image.state, turn.node, image.threads, &message);
}

static void act(void *unused)
{
	const struct locklab_ops *ops = image.algorithm->ops;
	u8 *phase = &turn.state->phase[turn.node];

	turn.requesting = !turn.received && *phase == OUTSIDE;
	if (turn.received) {
		receive(turn.received);
	} else if (turn.requesting) {
		tell_event("start", "wants to enter");
		turn.step->label |= STEP_START;
		*phase = ASKING;
		ops->request(image.state, turn.node, image.threads);
	} else {
		tell_event("leave", "leaves");
		turn.step->label |= STEP_PASS;
		*phase = OUTSIDE;
		ops->unlock(image.state, turn.node, image.threads);
	}
	turn.requesting = false;
	if (*phase == ASKING && ops->granted(image.state, turn.node, image.threads))
		enter();
	if (image.algorithm->traits->holds_token && !(turn.step->label & STEP_CUT))
		count_tokens();
}

static struct letter take_letter(int channel)
{
	u32 at = 0, waiting = 1, id;

	while (channel_of(letter_of(turn.letter[at])) != channel)
		at++;
	while (!image.config.fifo && at + waiting < turn.count &&
	       channel_of(letter_of(turn.letter[at + waiting])) == channel)
		waiting++;
	/* Were one of several to count as the channel's turn, another could stay in it for ever. */
	if (turn.letter[at] != turn.letter[at + waiting - 1])
		turn.step->label |= STEP_NO_TURN;
	at += choose(turn.step, waiting);
	id = turn.letter[at];
	memmove(turn.letter + at, turn.letter + at + 1, (--turn.count - at) * sizeof(u32));
	return *letter_of(id);
}

static bool take_step(struct step *step)
{
	struct state *state = step->state;
	int actor = step->label & ACTOR;
	const struct frame *end;
	struct letter letter;

	restore_memory(state->memory);
	turn.step = step;
	turn.state = state;
	turn.node = actor;
	turn.received = NULL;
	turn.count = interned_size(&flights, state->in_flight) / sizeof(u32);
	memcpy(turn.letter, interned(&flights, state->in_flight), turn.count * sizeof(u32));
	if (actor >= image.threads) {
		letter = take_letter(actor);
		turn.node = letter.to;
		turn.received = &letter;
	}

	machine.send = send;
	end = thread_directly(act, NULL);
	machine.send = NULL;
	turn.received = NULL;
	step->label |= STEP_WRITES;
	if (end->op.kind == OP_ERROR) {
		step->label = (step->label | STEP_ERROR) & ~STEP_CUT;
		if (step->story)
			step->outcome = describe_error(lane_name(turn.node).text, &end->op, NULL,
						       end->pc);
	}
	state->memory = save_memory();
	state->in_flight = intern(&flights, turn.letter, turn.count * sizeof(u32));
	return true;
}

static void facts(const void *bytes, struct facts *facts)
{
	const struct state *state = bytes;
	const u32 *letter = interned(&flights, state->in_flight);

	for (size_t i = 0; i < interned_size(&flights, state->in_flight) / sizeof(u32); i++)
		facts->required |= 1ULL << channel_of(letter_of(letter[i]));
	for (int node = 0; node < image.threads; node++) {
		facts->enabled |= (state->phase[node] == OUTSIDE) << node;
		facts->queued |= (state->phase[node] == ASKING) << node;
		facts->required |= (state->phase[node] == INSIDE) << node;
		facts->busy |= (state->phase[node] != OUTSIDE) << node;
	}
	facts->enabled |= facts->required;
	facts->started = facts->busy;
}

/* The initial memory and the empty network both get number 0. */
static size_t begin(void)
{
	struct object *object;
	struct region *region;

	intern_clear(&pieces);
	intern_clear(&memories);
	intern_clear(&letters);
	intern_clear(&flights);
	for_each_region(region, object)
		memcpy(region->start, region->initial, region->size);
	save_memory();
	intern(&flights, "", 0);
	numbers = (struct location){ .values = 1, .reached = 1, .is_reached = { true } };
	layout.changed = false;
	return sizeof(struct state);
}

static void initial(void *state)
{
}

static size_t memory(void)
{
	return intern_memory(&pieces) + intern_memory(&memories) + intern_memory(&flights);
}

const struct system network_system = {
	.begin = begin,
	.initial = initial,
	.facts = facts,
	.step = take_step,
	.memory = memory,
};
