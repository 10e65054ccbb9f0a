// SPDX-License-Identifier: GPL-2.0
/* The steps of the models, in the words of the calls that make them. */
#include "check/run/program.h"
#include "check/run/queues.h"
#include "check/run/symbols.h"
#include "check/run/wide.h"

/* What a step says of its object; and if it is an atomic operation that writes nothing. */
static const char *const formats[][2] = {
	[DEED_LOCK] = { "locks %s", "waits for %s" },
	[DEED_TRY] = { "locks %s", "finds %s locked" },
	[DEED_UNLOCK] = { "unlocks %s" },
	[DEED_ONCE] = { "is the first at %s", "is not the first at %s" },
	[DEED_ENLIST] = { "waits on %s" },
	[DEED_SIGNAL] = { NULL, "signals %s" },
	[DEED_ARRIVE] = { "arrives at %s" },
	[DEED_DOWN] = { "takes one from %s", "waits for %s" },
	[DEED_UP] = { "posts %s" },
	[DEED_INIT] = { "initialises %s" },
	[DEED_DESTROY] = { "destroys %s" },
	[DEED_ALLOCATE] = { "allocates %s" },
	[DEED_FREE] = { "frees %s" },
	[DEED_TRY_DOWN] = { "takes one from %s", "gets nothing from %s" },
	[DEED_ENQUEUE] = { "goes to sleep on %s" },
	[DEED_TURN_AWAY] = { "finds another value in %s, and does not sleep" },
	[DEED_TIME_OUT] = { "its wait on %s times out" },
	[DEED_WAKE_NONE] = { "finds nobody asleep on %s" },
};

/* A node's flag lies in the next segment. The members of the library's types are of no interest. */
static struct label object_of(const struct image *image, const struct op *op, struct slice at)
{
	const struct region *nodes;
	struct label name;
	char *member;

	if (op->deed == DEED_ALLOCATE || op->deed == DEED_FREE) {
		nodes = image->storage->region[(at.region->start >> SEGMENT_SHIFT) - 1];
		return name_of_whole(image, address_of_copy(nodes->start, at.copy), nodes->size);
	}
	name = name_of(image, op->address, op->size);
	member = strstr(name.text, "._M_") ?: strstr(name.text, ".__");
	if (member)
		*member = '\0';
	return name;
}

static struct label describe_start(const struct image *image, u64 start)
{
	const struct callee *callee = callee_at(image->object, wide_of(start - 1) >> 64);

	/* The name of a function of C++ is mangled, and that of a std::thread's is ours. */
	if (!callee || *callee->name == '_')
		return label_of("starts");
	return label_of("starts in %s()", callee->name);
}

static struct label describe_look(const struct image *image, const struct op *op, u64 found,
				  struct slice at)
{
	const struct label name = object_of(image, op, at);

	if (op->deed == DEED_WATCH)
		return label_of(found == op->expected ? "sleeps, and watches %s" :
							"wakes, since %s has changed",
				name.text);
	return label_of(found == op->expected ? "its wait on %s ends for no reason" :
						*formats[DEED_TURN_AWAY],
			name.text);
}

static int owner_of_flag(struct slice at)
{
	return at.region->kind == REGION_QUEUE ? at.offset - offsetof(struct queue, woken) :
						 at.copy;
}

struct label describe_deed(const struct image *image, const struct op *op, u64 found)
{
	struct slice at = slice_at(image->storage, (uintptr_t)op->address, op->size);
	u64 unused;
	bool writes = op_writes(op, found, &unused);

	switch (op->deed) {
	case DEED_QUIET:
	case DEED_IN_QUEUE:
		return (struct label){};
	case DEED_BEGIN:
		return found ? describe_start(image, found) : (struct label){};
	case DEED_CREATE:
		return label_of("starts %s", thread_name(image, at.copy).text);
	case DEED_FINISH:
		return label_of("ends");
	case DEED_JOIN:
		return label_of(found ? "joins %s" : "waits for %s to end",
				thread_name(image, at.copy).text);
	case DEED_SLEEP:
		if (!writes && at.region->kind == REGION_QUEUE)
			return label_of("sleeps on %s", object_of(image, op, at).text);
		return label_of("%s", writes ? "wakes" : "sleeps");
	case DEED_WAKE:
		return label_of("wakes %s", thread_name(image, owner_of_flag(at)).text);
	case DEED_NOTIFY:
		return found ? (struct label){} :
			       label_of(*formats[DEED_WAKE_NONE], object_of(image, op, at).text);
	case DEED_LOOK:
	case DEED_WATCH:
		return describe_look(image, op, found, at);
	case DEED_SEND_EVENT:
		return label_of("sev: sends an event");
	case DEED_AWAIT_EVENT:
		if (writes)
			return label_of("%s", found & ~op->value ? "wfe: takes its event" : "");
		return label_of("%s", found & op->expected ? "" : "wfe: sleeps, without an event");
	default:
		if (op->deed == DEED_ONCE && op->kind == OP_STORE)
			return label_of("is done with %s", object_of(image, op, at).text);
		return label_of(formats[op->deed][!writes], object_of(image, op, at).text);
	}
}
