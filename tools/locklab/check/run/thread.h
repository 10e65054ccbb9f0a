/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The interpreter. A thread runs up to its next shared access and leaves a frame: that access and
 * its live values. A frame can be resumed any number of times, with any value as the answer.
 *
 * One instruction can take several steps, as a copy of a struct does. It is then run again from its
 * start after each, and gets the answers so far from the frame. So it must change nothing in the
 * thread before its last step.
 */
#ifndef LOCKLAB_CHECK_THREAD_H
#define LOCKLAB_CHECK_THREAD_H

#include <setjmp.h>

#include "check/run/calls.h"
#include "check/run/coverage.h"
#include "check/run/slicer.h"
#include "check/run/value.h"

#define MAX_DEPTH 256
#define MAX_ARGUMENTS 64
/* A model may look at so many, whatever it is given. */
#define MODEL_ARGUMENTS 6
#define MAX_FREED 4
#define MAX_HELD 64
/* The detail of an ERROR_WILD, if the pointer has never been written. */
#define UNSET_POINTER ((const void *)~0UL)

/* A call under way. @copy tells its local variables from those of the same function below it. */
struct activation {
	struct callee *callee;
	u32 at;
	u32 registers;
	u64 copy;
};

/* A local variable in memory, while it lives. Unless it is shared, its bytes are in the frame. */
struct local {
	u64 address;
	u32 size;
	u32 depth;
	u32 first_octet;
	u32 octets;
};

struct answer {
	u64 value;
	u64 is_followed;
};

/*
 * What a load-exclusive has found. It is @stale once the thread has made another access, and
 * @overwritten if that may have written to it.
 */
struct reservation {
	u128 value;
	u128 unwritten;
	u64 address;
	u32 size;
	u16 stale;
	u16 overwritten;
};

/**
 * struct standing - what a frame keeps of a thread beside its lists
 * @depth: how many calls are under way
 * @locals: how many local variables live
 * @octets: how many bytes the frame holds of them
 * @answers: how many steps the instruction at hand has taken
 * @join: the instruction where a branch on the followed load is going to join
 * @steering: the depth of the call that has it; 0 if there is none
 * @racy: it is in data_race()
 * @usual_result: as in &struct invocation
 * @freed: the last nodes that this call has freed, or 0
 * @started: in a program, how many threads it has started
 * @allocations: how many nodes it has allocated
 * @holds: and how many locks of the library it holds
 * @common: what is left of the &station.common of the branch that steers
 * @waits_later: after those, it could have been kept waiting
 * @reserves: it has a &thread.reservation
 * @has_event: it has set its own event register, so the next wfe does not sleep
 */
struct standing {
	u16 depth;
	u16 locals;
	u32 octets;
	u32 answers;
	u32 join;
	u16 steering;
	u8 racy;
	u8 usual_result;
	u32 freed[MAX_FREED];
	u16 started;
	u16 allocations;
	u16 holds;
	u8 common;
	bool waits_later;
	u16 reserves;
	u16 has_event;
};

/**
 * struct thread - the one that runs
 * @image: whose code it runs
 * @storage: that image's
 * @call: which that is
 * @copy: the number of its copy of what each thread has
 * @is: where it stands
 * @activation: its calls
 * @held: the addresses of the locks that it holds
 * @reservation: its exclusive monitor
 * @resumed: where its last step is written; NULL before the first
 * @reg: their registers
 * @local: its local variables
 * @octet: their bytes
 * @answer: those that the instruction at hand has got
 * @replayed: how many of them it has used
 * @scratch: room for the instruction at hand
 * @regs: the room in @reg
 * @locals: in @local
 * @octets: in @octet
 * @scratches: and in @scratch
 * @frame: what it leaves
 * @room: the bytes that this has
 * @outcome: what else its run has shown
 * @initialising: it runs a constructor, init() or thread_init(), and may call the C library
 * @in_thread_init: it does so as the thread of @call, with that one's variables
 * @noise: how often those have read the clock or drawn a number
 * @suspension: where a run ends
 * @send: takes a message algorithm's messages; false refuses one
 * @context: for @send
 */
struct thread {
	const struct image *image;
	struct storage *storage;
	struct call call;
	u32 copy;
	struct standing is;
	struct activation activation[MAX_DEPTH];
	u64 held[MAX_HELD];
	struct reservation reservation;
	const struct spot *resumed;
	struct value *reg;
	struct local *local;
	struct octet *octet;
	struct answer *answer;
	u32 replayed;
	struct octet *scratch;
	size_t regs;
	size_t locals;
	size_t octets;
	size_t scratches;
	struct frame *frame;
	size_t room;
	struct outcome outcome;
	bool initialising;
	bool in_thread_init;
	u64 noise;
	jmp_buf suspension;
	bool (*send)(void *context, int to, const struct locklab_message *message);
	void *context;
};

/* What the operands of an access depend on. Any may be NULL. */
struct sources {
	const struct value *address;
	const struct value *value;
	const struct value *expected;
};

/* thread.c. A frame is valid until the next run. It ends in OP_RETURN or OP_ERROR. */
struct thread *thread_create(const struct image *image);
const struct frame *thread_start(struct thread *t, struct call call, struct invocation invocation);
const struct frame *thread_resume(struct thread *t, const struct frame *frame,
				  struct answer answer);
/* For the instruction at hand: suspend the thread, or give the answer that it has got. */
struct answer thread_step(struct thread *t, const struct op *op, struct sources from);
bool thread_ask(struct thread *t, enum question question);
/* A truth that is never unwritten. */
bool thread_decide(struct thread *t, const struct value *condition);
/* @detail is a text, or an address. */
void __noreturn thread_fail(struct thread *t, enum op_error error, const void *detail);
void __noreturn thread_return(struct thread *t, struct value result);
/* Where the instruction at hand is written. */
const struct spot *thread_spot(const struct thread *t);

/* frame.c */
void save_thread(struct thread *t);
void restore_thread(struct thread *t, const struct frame *frame);

/* interpret.c */
void enter_function(struct thread *t, struct callee *callee, const struct value *argument,
		    u32 count);
struct callee *find_callee(struct thread *t, const struct value *address);
void note_wait(struct thread *t);
void __noreturn interpret(struct thread *t);

/* access.c: @how is an access but for its address and its values */
struct value load(struct thread *t, struct op how, const struct value *address);
void store(struct thread *t, struct op how, const struct value *address, const struct value *value);
/* Gives the old value. A cmpxchg sets @success. */
struct value update(struct thread *t, struct op how, const struct value *address,
		    const struct value *value, const struct value *expected, struct value *success);
/* The first gives &thread.scratch. With NULL, the second takes that. */
struct octet *load_block(struct thread *t, struct op how, const struct value *address, u64 size);
void fill_block(struct thread *t, struct op how, const struct value *address, u64 size,
		const struct value *byte);

/* barriers.c: @at is the instruction at hand, and has &instruction.unfenced */
void warn_of_compiler(struct thread *t, const struct instruction *at);

/* cpu.c: the first gives whether interrupts were off before */
bool set_mask(struct thread *t, bool masked);
int sense_cpu(const struct thread *t, enum cpu_fact fact);

/* exclusive.c: the second gives whether it has stored. *@link depends on that store. */
struct value load_exclusive(struct thread *t, struct op how, const struct value *address);
bool store_exclusive(struct thread *t, struct op how, const struct value *address,
		     const struct value *value, struct value *link);
void end_reservation(struct thread *t);
/* The thread is about to take that step. */
void disturb_reservation(struct thread *t, const struct op *op);

/* shared.c: the same for what other threads can reach. It is aligned, and lies @at. */
struct value shared_step(struct thread *t, struct op how, struct slice at, struct sources from);
/* Store @value into each piece of that copy. An unwritten one ends its life. */
void fill_pieces(struct thread *t, struct slice at, struct value value);

/* locals.c */
struct local *find_local(struct thread *t, u64 address);
void begin_local(struct thread *t, u64 address, u64 size);
/* The steps with which its life ends. */
void expire_local(struct thread *t, const struct local *local);
/* That at @address; with 0, all of the last call. */
void end_locals(struct thread *t, u64 address);

/* heap.c */
u64 heap_allocate(struct thread *t, u64 size, u64 alignment, bool zeroed);
void heap_free(struct thread *t, const struct value *address);
bool has_freed(const struct thread *t, struct slice at);
/* Fail unless the node is allocated. */
void expect_allocated(struct thread *t, struct slice at, const struct value *address);

/* library.c: NULL if there is none */
model_fn *model_of(const char *name);
bool only_computes(model_fn *model);

/* noise.c: the same for the clock and its like */
model_fn *noise_model_of(const char *name);
bool is_noise(model_fn *model);

/* host.c: for init() alone. Both fail if the C library has no such name. */
struct value call_host(struct thread *t, const char *name, const struct instruction *call,
		       const struct value *argument, const u32 *passing, u32 count);
struct value read_host(struct thread *t, const char *name, u64 offset, int size);
/* Read what the C library has given init(). False if @address is none of this process. */
bool peek_host(struct thread *t, u64 address, void *to, int size);

/* Whether accesses go straight to memory. */
static inline bool is_direct(const struct thread *t)
{
	return t->call.entry == CALL_DIRECT;
}

/* Whose copies of the local variables it uses. Those of a direct call are of no thread. */
static inline u32 stack_of(const struct thread *t)
{
	return is_direct(t) ? DIRECT_COPY : t->copy;
}

/* The same for thread-local variables, which a handler shares with its thread. */
static inline u32 thread_locals_of(const struct thread *t)
{
	return t->copy == DIRECT_COPY ? DIRECT_COPY : cpu_of(t->image, t->copy);
}

static inline struct activation *last_call(struct thread *t)
{
	return &t->activation[t->is.depth - 1];
}

static inline u32 statement_at_hand(struct thread *t)
{
	const struct activation *call = last_call(t);

	return t->image->slicer->graph.first[call->callee->object - t->image->object] + call->at;
}

static inline bool is_slicing(const struct thread *t)
{
	return t->image->slicer && !is_direct(t);
}

/* A mask of &enum fate. */
static inline u8 fate_at_hand(struct thread *t)
{
	return is_slicing(t) ? t->image->slicer->fate[statement_at_hand(t)] : 0;
}

/* @list, with room for @count. */
static inline void *grown(void *list, size_t *room, size_t count, size_t size)
{
	if (count <= *room)
		return list;
	*room = 2 * count;
	return xrealloc(list, *room * size);
}

static inline struct op plainly(enum op_kind kind, int size)
{
	return (struct op){ kind, size, .plain = true };
}

#endif
