// SPDX-License-Identifier: GPL-2.0
/* Calls are inlined, so that their arguments become constants and their locals values. */
#include <stdlib.h>

#include "base/intern.h"
#include "lower/ir/ir.h"

/* A larger function stays one, or a tree of calls could grow without measure. */
#define MAX_INLINED 10000

/* With all its calls inlined, up to the limit. One that is being measured counts as nothing. */
static u64 inlined_size(LLVMValueRef function, struct intern *seen, u64 **sizes)
{
	u32 known = seen->count, id = intern(seen, &function, sizeof(function));
	u64 size = 0;

	if (id < known)
		return (*sizes)[id];
	array_append(*sizes, known, 0);
	for_each_instruction(at, function) {
		LLVMValueRef callee = LLVMIsACallInst(at) ? LLVMGetCalledValue(at) : NULL;

		size += 1 + (LLVMIsAFunction(callee) ? inlined_size(callee, seen, sizes) : 0);
	}
	/* Its callers count on that in the next round too. */
	if (size > MAX_INLINED || has_attribute(function, "noinline")) {
		remove_attribute(function, "alwaysinline");
		add_attribute(function, "noinline");
		return 0;
	}
	if (size)
		add_attribute(function, "alwaysinline");
	(*sizes)[id] = size;
	return size;
}

static void inline_calls(LLVMModuleRef module)
{
	struct intern seen = {};
	u64 *sizes = NULL;

	for_each_function(function, module)
		inlined_size(function, &seen, &sizes);
	intern_clear(&seen);
	free(sizes);
	run_passes(module, "always-inline,globaldce");
}

/* A function that was passed as an argument can be inlined in the second round. */
void inline_all(LLVMModuleRef module)
{
	for (int round = 0; round < 2; round++) {
		inline_calls(module);
		promote_locals(module);
	}
}
