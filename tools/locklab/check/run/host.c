// SPDX-License-Identifier: GPL-2.0
/*
 * init() may call any function of the C library, as it may in a run: to ask for the number of CPUs,
 * or to print. The real one is called, with our own addresses in the place of its pointers.
 */
#include <dlfcn.h>
#include <elf.h>
#include <signal.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/patterns.h"
#include "check/run/thread.h"
#include "source/cross.h"

/* So many of each sort are passed. Integers and real numbers go into registers of their own. */
#define INTEGERS 12
#define REALS 8
/* An unwritten byte that still holds this after a call is taken to be unwritten still. */
#define FILLING 0xf5

#define ALL_OF(i, r)                                                                             \
	(i)[0], (i)[1], (i)[2], (i)[3], (i)[4], (i)[5], (i)[6], (i)[7], (i)[8], (i)[9], (i)[10], \
		(i)[11], (r)[0], (r)[1], (r)[2], (r)[3], (r)[4], (r)[5], (r)[6], (r)[7]

/* These start threads, call back, or leave the process. */
#define NEVER_CALLED                                                                         \
	"pthread_create thrd_create pthread_once call_once qsort* bsearch fork vfork *exit " \
	"_Exit exec* signal sigaction *jmp*"
/* These take numbers or structures that differ from one machine to another. */
#define MACHINE_BOUND "syscall ioctl *stat *stat64 fstatat* v*printf v*scanf *context"

struct host_call {
	u64 integer[INTEGERS];
	double real[REALS];
	struct slice lent[INTEGERS];
	int integers;
	int reals;
};

static sigjmp_buf rescue;

static void crashed(int signal)
{
	siglongjmp(rescue, 1);
}

static void fill_unwritten(struct slice at)
{
	for (; at.offset < at.region->size; at.offset++)
		if (!*written_at(at))
			*bytes_at(at) = FILLING;
}

static void add_argument(struct thread *t, struct host_call *call, const struct value *argument,
			 enum passing passing)
{
	const struct region *near = region_near(t->storage, argument->bits);
	struct slice at = slice_at(t->storage, argument->bits, 0);

	if (call->integers == INTEGERS || call->reals == REALS)
		thread_fail(t, ERROR_REFUSED, "a call of the C library with so many arguments");
	if (passing == AS_POINTER && near && near->kind == REGION_UNDEFINED)
		thread_fail(t, ERROR_VARIABLE, variable_name(near));
	if (passing == AS_REAL) {
		memcpy(&call->real[call->reals++], &argument->bits, sizeof(double));
	} else if (passing == AS_POINTER && at.region) {
		fill_unwritten(at);
		call->lent[call->integers] = at;
		call->integer[call->integers++] = (uintptr_t)bytes_at(at);
	} else {
		call->integer[call->integers++] = argument->bits;
	}
}

/* Gives false if it crashes, as it does on a pointer of ours that it finds in memory. */
static bool make_call(void *function, struct host_call *call, enum passing passing, u64 *result)
{
	const struct sigaction action = { .sa_handler = crashed };
	struct sigaction before;
	bool returned = false;
	double real;

	sigaction(SIGSEGV, &action, &before);
	if (!sigsetjmp(rescue, true)) {
		if (passing == AS_REAL) {
			real = ((double (*)(u64, ...))function)(ALL_OF(call->integer, call->real));
			memcpy(result, &real, sizeof(real));
		} else {
			*result = ((u64(*)(u64, ...))function)(ALL_OF(call->integer, call->real));
		}
		returned = true;
	}
	sigaction(SIGSEGV, &before, NULL);
	return returned;
}

static void take_back(struct slice at, u64 *pointer)
{
	size_t size = at.region->size - at.offset;
	u64 offset = pointer ? *pointer - (uintptr_t)bytes_at(at) : ~0ULL;

	for (size_t i = 0; i < size; i++)
		if (!written_at(at)[i] && bytes_at(at)[i] != FILLING)
			written_at(at)[i] = 0xff;
	if (offset <= size)
		*pointer = address_of_copy(at.region->start, at.copy) + at.offset + offset;
}

static void *host_function(const struct thread *t, const char *name)
{
	if (is_named(name, NEVER_CALLED) ||
	    (is_cross(t->image->source) && is_named(name, MACHINE_BOUND)))
		return NULL;
	return dlsym(RTLD_DEFAULT, name);
}

struct value call_host(struct thread *t, const char *name, const struct instruction *how,
		       const struct value *argument, const u32 *passing, u32 count)
{
	void *function = host_function(t, name);
	struct host_call call = {};
	u64 result;

	for (u32 i = 0; function && i < count; i++)
		add_argument(t, &call, &argument[i], passing[i]);
	if (!function || !make_call(function, &call, how->passing, &result))
		thread_fail(t, ERROR_CALL, name);
	for (int i = 0; i < call.integers; i++)
		if (call.lent[i].region)
			take_back(call.lent[i], how->passing == AS_POINTER ? &result : NULL);
	if (how->passing == AS_POINTER && result && !region_near(t->storage, result))
		t->storage->foreign_from = name;
	return known(result);
}

/* A variable of the user's may have the name of one of the C library's functions. */
static const void *host_variable(const char *name)
{
	const void *address = dlsym(RTLD_DEFAULT, name);
	const Elf64_Sym *symbol = NULL;
	Dl_info unused;

	if (!address || !dladdr1(address, &unused, (void **)&symbol, RTLD_DL_SYMENT) || !symbol)
		return NULL;
	return ELF64_ST_TYPE(symbol->st_info) == STT_OBJECT ? address : NULL;
}

struct value read_host(struct thread *t, const char *name, u64 offset, int size)
{
	const void *variable = offset || size > sizeof(u64) ? NULL : host_variable(name);
	struct value value = {};

	if (!variable)
		thread_fail(t, ERROR_VARIABLE, name);
	memcpy(&value.bits, variable, size);
	return value;
}

bool peek_host(struct thread *t, u64 address, void *to, int size)
{
	struct host_call call = { { (uintptr_t)to, address, size } };
	u64 unused;

	return t->storage->foreign_from && make_call(memcpy, &call, AS_POINTER, &unused);
}
