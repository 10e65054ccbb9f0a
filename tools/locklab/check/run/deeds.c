// SPDX-License-Identifier: GPL-2.0
/* The steps of a program's library, in the words of the calls that make them. */
#include "check/run/program.h"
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

struct label describe_deed(const struct image *image, const struct op *op, u64 found)
{
	struct slice at = slice_at(image->storage, (uintptr_t)op->address, op->size);
	u64 unused;
	bool writes = op_writes(op, found, &unused);

	switch (op->deed) {
	case DEED_QUIET:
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
		return label_of("%s", writes ? "wakes" : "sleeps");
	case DEED_WAKE:
		return label_of("wakes %s", thread_name(image, at.copy).text);
	default:
		if (op->deed == DEED_ONCE && op->kind == OP_STORE)
			return label_of("is done with %s", object_of(image, op, at).text);
		return label_of(formats[op->deed][!writes], object_of(image, op, at).text);
	}
}
