// SPDX-License-Identifier: GPL-2.0
/* The functions that a file calls and does not define, as far as they are modelled. */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include <linux/kernel.h>

#include "base/patterns.h"
#include "check/run/thread.h"

#define PAGE_SIZE 4096

static u64 number(struct thread *t, const struct value *argument)
{
	if (argument->unwritten)
		thread_fail(t, ERROR_UNSET, NULL);
	return argument->bits;
}

static struct value nothing(struct thread *t, const struct value *argument)
{
	return known(0);
}

static struct value copy(struct thread *t, const struct value *argument)
{
	u64 size = number(t, &argument[2]);

	load_block(t, plainly(OP_LOAD, 0), &argument[1], size);
	fill_block(t, plainly(OP_STORE, 0), &argument[0], size, NULL);
	return argument[0];
}

static struct value fill(struct thread *t, const struct value *argument)
{
	fill_block(t, plainly(OP_STORE, 0), &argument[0], number(t, &argument[2]), &argument[1]);
	return argument[0];
}

static struct value byte_at(struct thread *t, struct value address, u64 offset)
{
	address.bits += offset;
	return load(t, plainly(OP_LOAD, 1), &address);
}

/* It is a loop over the bytes, so what it gives depends on them by control. */
static struct value compare_up_to(struct thread *t, const struct value *argument, u64 size,
				  bool is_text)
{
	struct value result = {};

	for (u64 i = 0; i < size; i++) {
		struct value a = byte_at(t, argument[0], i), b = byte_at(t, argument[1], i);

		result.bits = (u32)(a.bits - b.bits);
		result.steered |= depends(&a) || depends(&b);
		if (a.unwritten || b.unwritten)
			return (struct value){ 0, ~0U };
		if (result.bits || (is_text && !a.bits))
			break;
	}
	return result;
}

static struct value compare(struct thread *t, const struct value *argument)
{
	return compare_up_to(t, argument, number(t, &argument[2]), false);
}

static struct value compare_texts(struct thread *t, const struct value *argument)
{
	return compare_up_to(t, argument, ~0ULL, true);
}

static struct value text_length(struct thread *t, const struct value *argument)
{
	for (u64 length = 0;; length++) {
		struct value byte = byte_at(t, argument[0], length);

		if (!number(t, &byte))
			return known(length);
	}
}

static struct value absolute(struct thread *t, const struct value *argument)
{
	return known(abs((int)number(t, argument)));
}

static struct value long_absolute(struct thread *t, const struct value *argument)
{
	return known(llabs((s64)number(t, argument)));
}

static struct value first_set(struct thread *t, const struct value *argument)
{
	return known(ffsll(number(t, argument)));
}

static struct value allocate(struct thread *t, const struct value *argument)
{
	return known(heap_allocate(t, number(t, argument), 1, false));
}

static struct value allocate_zeroes(struct thread *t, const struct value *argument)
{
	u128 size = (u128)number(t, &argument[0]) * number(t, &argument[1]);

	return known(heap_allocate(t, min_t(u128, size, ~0ULL), 1, true));
}

static struct value allocate_aligned(struct thread *t, const struct value *argument)
{
	return known(heap_allocate(t, number(t, &argument[1]), number(t, &argument[0]), false));
}

static struct value allocate_sized(struct thread *t, const struct value *argument)
{
	return known(heap_allocate(t, number(t, &argument[0]), number(t, &argument[1]), false));
}

static struct value allocate_page(struct thread *t, const struct value *argument)
{
	return known(heap_allocate(t, number(t, argument), PAGE_SIZE, false));
}

/* An allocation changes the thread, which must wait until the last step has been taken. */
static struct value allocate_into(struct thread *t, const struct value *argument)
{
	struct standing before = t->is, after;
	struct value memory = allocate_aligned(t, argument + 1);

	after = t->is;
	t->is = before;
	store(t, plainly(OP_STORE, sizeof(u64)), &argument[0], &memory);
	t->is = after;
	return known(0);
}

static struct value map(struct thread *t, const struct value *argument)
{
	u64 size = round_up(number(t, &argument[1]), PAGE_SIZE);

	if (!(number(t, &argument[3]) & MAP_ANONYMOUS))
		thread_fail(t, ERROR_REFUSED, "the mapping of a file");
	return known(heap_allocate(t, size, PAGE_SIZE, true));
}

static struct value release(struct thread *t, const struct value *argument)
{
	heap_free(t, argument);
	return known(0);
}

static struct value reallocate(struct thread *t, const struct value *argument)
{
	struct region *old = slice_at(t->storage, argument[0].bits, 0).region;
	struct standing before = t->is;
	struct value moved[3] = { allocate(t, &argument[1]), argument[0] };
	u16 allocations = t->is.allocations;

	t->is = before;
	moved[2] = known(old ? min_t(u64, old->size, argument[1].bits) : 0);
	copy(t, moved);
	heap_free(t, argument);
	t->is.allocations = allocations;
	return moved[0];
}

static struct value thread_number(struct thread *t, const struct value *argument)
{
	return known(sense_cpu(t, CPU_NUMBER));
}

static struct value thread_id(struct thread *t, const struct value *argument)
{
	return known(sense_cpu(t, CPU_NUMBER) + 1);
}

static struct value thread_count(struct thread *t, const struct value *argument)
{
	return known(threads_proper(t->image));
}

/* Two, unless told: one would leave most of such an algorithm unchecked. */
static struct value node(struct thread *t, const struct value *argument)
{
	return known(sense_cpu(t, CPU_NUMBER) % (t->image->config.nodes ?: 2));
}

/* The C library's record of the thread, which begins with errno here. */
static struct value own_record(struct thread *t, const struct value *argument)
{
	u64 first = t->storage->region[SEGMENT_THREADS]->start;

	return known(address_of_copy(first, thread_locals_of(t)));
}

static void read_whole(struct thread *t, const struct value *address, void *to, size_t size)
{
	const struct octet *octet = load_block(t, plainly(OP_LOAD, 0), address, size);

	for (size_t i = 0; i < size; i++)
		((u8 *)to)[i] = octet[i].bits;
}

static struct value send(struct thread *t, const struct value *argument)
{
	struct locklab_message message;
	u64 vector[LOCKLAB_MAX_NODES];
	struct value address;

	if (!t->send)
		thread_fail(t, ERROR_SEND, NULL);
	read_whole(t, &argument[1], &message, sizeof(message));
	if (message.vector) {
		address = known((uintptr_t)message.vector);
		read_whole(t, &address, vector, t->image->threads * sizeof(*vector));
		message.vector = vector;
	}
	if (!t->send(t->context, number(t, argument), &message))
		thread_fail(t, ERROR_SEND, NULL);
	return known(0);
}

/* Those that begin with _Z are C++'s: new, delete, and the start of <iostream>. */
static const struct {
	const char *names;
	model_fn *model;
} models[] = {
	{ "memcpy memmove", copy },
	{ "memset", fill },
	{ "memcmp bcmp", compare },
	{ "strcmp", compare_texts },
	{ "strlen", text_length },
	{ "abs", absolute },
	{ "labs llabs", long_absolute },
	{ "ffs ffsl ffsll", first_set },
	{ "malloc _Znwm _Znam _ZnwmRKSt9nothrow_t _ZnamRKSt9nothrow_t", allocate },
	{ "calloc", allocate_zeroes },
	{ "aligned_alloc memalign", allocate_aligned },
	{ "_ZnwmSt11align_val_t _ZnamSt11align_val_t", allocate_sized },
	{ "valloc", allocate_page },
	{ "posix_memalign", allocate_into },
	{ "mmap mmap64", map },
	{ "realloc", reallocate },
	{ "free munmap _ZdlPv* _ZdaPv*", release },
	{ "locklab_thread_number", thread_number },
	{ "gettid", thread_id },
	{ "locklab_thread_count", thread_count },
	{ "locklab_node", node },
	{ "pthread_self thrd_current __errno_location", own_record },
	{ "locklab_send", send },
	{ "srand srandom srand48", nothing },
	{ "atexit __cxa_atexit __cxa_thread_atexit _ZNSt8ios_base4InitC1Ev", nothing },
};

model_fn *model_of(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		if (is_named(name, models[i].names))
			return models[i].model;
	return NULL;
}

bool only_computes(model_fn *model)
{
	static model_fn *const pure[] = { nothing,	absolute,      long_absolute,
					  first_set,	thread_number, thread_id,
					  thread_count, node,	       own_record };

	for (size_t i = 0; i < ARRAY_SIZE(pure); i++)
		if (model == pure[i])
			return true;
	return false;
}
