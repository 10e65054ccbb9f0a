// SPDX-License-Identifier: GPL-2.0
/*
 * The functions that a file calls and does not define. The linker sends a call of NAME to
 * __wrap_NAME, which is a model of it, or a stub that refuses it once a thread gets there.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "check/code/library.h"
#include "check/code/plain.h"
#include "check/code/thread.h"
#include "check/include/locklab/hooks.h"

/* So far beyond the stub for a variable can an access to one of its members go. */
#define STUB_REACH 64

static const char *const modelled[] = {
	"memset",	  "memcpy", "memmove",	    "malloc",	      "calloc",	   "aligned_alloc",
	"posix_memalign", "free",   "usleep",	    "sleep",	      "nanosleep", "thrd_sleep",
	"pthread_self",	  "gettid", "sched_getcpu", "__tls_get_addr", "memcmp",
};

/* The hooks, functions of nothing but their arguments, and what init() may print to. */
static const char *const harmless[] = {
	"check_", "__tsan_", "__sanitizer_", "__ubsan_", "__wrap_", "locklab_",
	"abs",	  "labs",    "llabs",	     "ffs",	 "stdout",  "stderr",
};

HOOK(void *, __wrap_malloc, size_t size)
{
	return heap_allocate(size, 1, false, CALLER);
}

HOOK(void *, __wrap_calloc, size_t count, size_t size)
{
	return heap_allocate(count * size, 1, true, CALLER);
}

HOOK(void *, __wrap_aligned_alloc, size_t alignment, size_t size)
{
	return heap_allocate(size, alignment, false, CALLER);
}

HOOK(int, __wrap_posix_memalign, void **place, size_t alignment, size_t size)
{
	void *memory = heap_allocate(size, alignment, false, CALLER);

	copy_plainly(place, &memory, sizeof(memory), CALLER);
	return 0;
}

HOOK(void, __wrap_free, void *memory)
{
	heap_free(memory, CALLER);
}

/* Any delay is among the interleavings already. */
#define SLEEP(name)                      \
	HOOK(int, __wrap_##name, void)   \
	{                                \
		return check_wait(NULL); \
	}

SLEEP(usleep)
SLEEP(sleep)
SLEEP(nanosleep)
SLEEP(thrd_sleep)

int check_thread_number(void)
{
	return machine.running ? machine.frame->call.lane : 0;
}

int check_thread_count(void)
{
	return machine.image->threads;
}

/* Two, unless told: one would leave most of such an algorithm unchecked. */
int check_node(void)
{
	return machine.running ? check_thread_number() % (machine.image->config.nodes ?: 2) : 0;
}

HOOK(int, __wrap_sched_getcpu, void)
{
	return check_thread_number();
}

HOOK(int, __wrap_gettid, void)
{
	return check_thread_number() + 1;
}

HOOK(unsigned long, __wrap_pthread_self, void)
{
	return check_thread_number() + 1;
}

/* @index holds a module's number and an offset. init() is a thread of its own, as in a run. */
HOOK(void *, __wrap___tls_get_addr, const unsigned long *index)
{
	const struct object *object = machine.image->object;
	int block = is_direct() ? MAX_LANES : check_thread_number();

	return object->region[REGION_TLS].start + block * object->tls_size + index[1];
}

/* A stub asks this for the real function. Only init() may call one. */
HOOK(void *, check_call, const char *name, const void *caller)
{
	void *real = is_direct() ? dlsym(RTLD_DEFAULT, name) : NULL;

	if (real)
		return real;
	if (!machine.running)
		fail(STATUS_USAGE, "the file calls %s(), and does not define it", name);
	flush_plain_write();
	machine.frame->pc = caller;
	thread_fail(ERROR_CALL, name);
}

static bool imports(const struct object *object, const char *prefix)
{
	for (char **name = object->compiled.imports.list; name && *name; name++)
		if (!strncmp(*name, prefix, strlen(prefix)))
			return true;
	return false;
}

bool allocates(const struct object *object)
{
	return imports(object, "__wrap_malloc") || imports(object, "__wrap_calloc") ||
	       imports(object, "__wrap_aligned_alloc") || imports(object, "__wrap_posix_memalign");
}

bool asks_for_node(const struct object *object)
{
	return imports(object, "check_node");
}

bool uses_atomics(const struct object *object)
{
	return imports(object, "__tsan_atomic") || imports(object, "check_sync");
}

static bool is_harmless(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(harmless); i++)
		if (!strncmp(name, harmless[i], strlen(harmless[i])))
			return dlsym(RTLD_DEFAULT, name);
	return false;
}

static char *write_stubs(const struct words *names)
{
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		fail(STATUS_CANNOT, "out of memory");
	fputs("void *check_call(const char *name, const void *caller);\n", out);
	for (char **name = names->list; *name; name++)
		fprintf(out,
			"__attribute__((no_sanitize_thread, no_sanitize_coverage, aligned(%d)))\n"
			"void __wrap_%s(void) { void *arguments = __builtin_apply_args();\n"
			"__builtin_return(__builtin_apply(check_call(\"%s\", "
			"__builtin_return_address(0)), arguments, %d)); }\n",
			STUB_REACH, *name, *name, STACK_ARGUMENTS);
	fclose(out);
	return text;
}

void load_with_library(struct object *object, const struct source_file *source,
		       const char *const *flags)
{
	struct compiled *compiled = &object->compiled;
	struct target target = { .checker = true };
	struct words all = {};
	char *stubs = NULL;

	words_extend(&all, flags);
	for (size_t i = 0; i < ARRAY_SIZE(modelled); i++)
		words_add(&all, "-Wl,--wrap=%s", modelled[i]);
	target.flags = (const char *const *)all.list;
	compile_source(compiled, source, &target);
	if (compiled->foreign_tls)
		fail(STATUS_USAGE,
		     "%s uses the thread-local variable %s, and does not define it; add a definition",
		     source->path, compiled->foreign_tls);
	for (char **name = compiled->imports.list; name && *name; name++) {
		if (is_harmless(*name))
			continue;
		words_append(&object->undefined, *name);
		words_add(&all, "-Wl,--wrap=%s", *name);
	}
	if (object->undefined.count) {
		close(compiled->fd);
		words_free(&compiled->imports);
		/* The warnings have been shown. */
		words_append(&all, "-w");
		stubs = write_stubs(&object->undefined);
		target.flags = (const char *const *)all.list;
		target.more = stubs;
		compile_source(compiled, source, &target);
	}
	load_compiled(compiled, source, &target);
	words_free(&all);
	free(stubs);
}

const char *undefined_at(const struct image *image, const void *address)
{
	const struct object *object = image->object;
	char stub[256];

	for (char **name = object->undefined.list; name && *name; name++) {
		snprintf(stub, sizeof(stub), "__wrap_%s", *name);
		if ((uintptr_t)address - (uintptr_t)dlsym(object->compiled.handle, stub) <
		    STUB_REACH)
			return *name;
	}
	return NULL;
}
