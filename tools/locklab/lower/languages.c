// SPDX-License-Identifier: GPL-2.0
/* What the libraries of C++ and Rust do for compiled code: panics, throws, and Rust's allocator. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "lower/passes.h"

#define THROWS                                                                            \
	"__cxa_allocate_exception __cxa_throw* __cxa_rethrow __cxa_bad_* _ZSt*__throw_* " \
	"_ZSt17rethrow_exception*"
#define RUST_LIBRARY "_ZN4core* _ZN3std* _ZN5alloc* _R*_4core* _R*_3std* _R*_5alloc* _R*___rustc*"
#define PANIC_COUNT "_*3std9panicking*GLOBAL_PANIC_COUNT*"
/* A thread never ends, so its variables need no destructors. The other is only for the linker. */
#define NO_EFFECT "_*3std*thread_local*8register* *__rust_no_alloc_shim*"

static const struct {
	const char *names;
	const char *text;
} failures[] = {
	{ "abort _*3std7process5abort*", "abort()" },
	{ "_ZSt9terminatev __clang_call_terminate", "std::terminate()" },
	{ "_ZSt*__glibcxx_assert_fail*", "of the C++ library" },
	{ "_*4core9panicking*panic_bounds_check*", "that an index is in bounds (a panic)" },
	{ "_*4core9panicking*panic_const_*overflow*", "that no number overflows (a panic)" },
	{ "_*4core9panicking*assert_failed*", "assert_eq!() or assert_ne!() (a panic)" },
	{ "_*4core*unwrap_failed* _*4core*expect_failed*", "of unwrap() or expect() (a panic)" },
};

static void lead_to(LLVMValueRef function, const char *name)
{
	LLVMValueRef ours = LLVMGetNamedFunction(LLVMGetGlobalParent(function), name);

	if (ours)
		LLVMReplaceAllUsesWith(function, ours);
	else
		LLVMSetValueName2(function, name, strlen(name));
}

/* Its body would format the message, and then call what the module lacks. */
static void declare_instead(LLVMValueRef function)
{
	LLVMValueRef declared = LLVMAddFunction(LLVMGetGlobalParent(function),
						name_of_value(function),
						LLVMGlobalGetValueType(function));

	add_attribute(declared, "noreturn");
	LLVMReplaceAllUsesWith(function, declared);
}

static bool is_panic(LLVMValueRef function)
{
	return has_attribute(function, "noreturn") &&
	       is_named(name_of_value(function), RUST_LIBRARY);
}

/* A panic ends the check or the run, so no thread is ever seen in one. */
static void define_panic_count(LLVMModuleRef module)
{
	for (LLVMValueRef at = LLVMGetFirstGlobal(module); at; at = LLVMGetNextGlobal(at)) {
		if (!LLVMIsDeclaration(at) || !is_named(name_of_value(at), PANIC_COUNT))
			continue;
		LLVMSetInitializer(at, LLVMConstNull(LLVMGlobalGetValueType(at)));
		LLVMSetGlobalConstant(at, true);
	}
}

void link_languages(LLVMModuleRef module)
{
	static const char *const allocator[] = { "alloc", "alloc_zeroed", "realloc", "dealloc" };

	define_panic_count(module);
	for_each_function(function, module) {
		const char *name = name_of_value(function), *rest = strstr(name, "__rust_");

		if (!LLVMIsDeclaration(function)) {
			if (is_panic(function) && is_named(name, "*9panicking*"))
				declare_instead(function);
			continue;
		}
		for (size_t i = 0; rest && i < ARRAY_SIZE(allocator); i++) {
			if (strcmp(rest + strlen("__rust_"), allocator[i]))
				continue;
			lead_to(function, xasprintf("__locklab_rust_%s", allocator[i]));
			break;
		}
	}
}

bool does_nothing(LLVMValueRef instruction)
{
	return is_named(external_callee(instruction), NO_EFFECT);
}

bool is_throw(LLVMValueRef instruction)
{
	return is_named(external_callee(instruction), THROWS);
}

static char *first_text(LLVMValueRef call)
{
	char *text = LLVMGetNumArgOperands(call) ? constant_text(LLVMGetOperand(call, 0)) : NULL;

	for (const char *at = text; at && *at; at++) {
		if (!isprint(*at)) {
			free(text);
			return NULL;
		}
	}
	return text;
}

static char *describe_panic(LLVMValueRef call)
{
	static const char start[] = "assertion failed: ";
	char *message = first_text(call), *text;

	if (!message)
		return xstrdup("panic!()");
	text = strncmp(message, start, strlen(start)) ?
		       xasprintf("panic!(\"%s\")", message) :
		       xasprintf("assert!(%s)", message + strlen(start));
	free(message);
	return text;
}

/* The C library's assert() passes its condition as the first argument. */
char *failed_assertion(LLVMValueRef instruction)
{
	const char *name = external_callee(instruction);
	char *condition, *text;

	for (size_t i = 0; i < ARRAY_SIZE(failures); i++)
		if (is_named(name, failures[i].names))
			return xstrdup(failures[i].text);
	if (*name && is_panic(LLVMGetCalledValue(instruction)))
		return describe_panic(instruction);
	if (strcmp(name, "__assert_fail"))
		return NULL;
	condition = constant_text(LLVMGetOperand(instruction, 0));
	text = xasprintf("assert(%s)", condition ?: "");
	free(condition);
	return text;
}

/* Each compiler that had a part in it has left its name. */
bool has_rust(LLVMModuleRef module)
{
	unsigned int count = LLVMGetNamedMetadataNumOperands(module, "llvm.ident"), length;
	LLVMValueRef *ident = xcalloc(count + 1, sizeof(*ident));
	bool found = false;

	LLVMGetNamedMetadataOperands(module, "llvm.ident", ident);
	while (count--) {
		const char *name = LLVMGetMDString(LLVMGetOperand(ident[count], 0), &length);

		found = found || memmem(name, length, "rustc", strlen("rustc"));
	}
	free(ident);
	return found;
}
