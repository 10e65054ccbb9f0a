// SPDX-License-Identifier: GPL-2.0
/* Accesses and fences. */
#include <linux/string.h>

#include "lower/assembly/lifter.h"

static u32 serial_of(struct lifter *m, const char *name)
{
	struct {
		char name[MAX_SPELLING];
		u32 serial;
	} key = {};
	u32 known = m->operations.count;

	strscpy(key.name, name, sizeof(key.name));
	while (intern(&m->operations, &key, sizeof(key)) < known)
		key.serial++;
	return key.serial;
}

/* The sides on which it keeps other accesses. */
static u8 ordered_sides(const struct machine_operation *how, LLVMValueRef made)
{
	bool acquires = how->order != LOCKLAB_RELEASE && !LLVMIsAStoreInst(made);
	bool releases = how->order != LOCKLAB_ACQUIRE && !LLVMIsALoadInst(made);

	if (LLVMIsACallInst(made))
		return how->fence == FENCE_ISB ? OPEN_AFTER : OPEN_BEFORE | OPEN_AFTER;
	if (how->order == LOCKLAB_RELAXED)
		return 0;
	return (acquires ? OPEN_AFTER : 0) | (releases ? OPEN_BEFORE : 0);
}

static LLVMValueRef describe(struct lifter *m, LLVMValueRef made, struct machine_operation how)
{
	how.name = how.name ?: m->at.name;
	how.name = xasprintf("%s%s", m->at.is_locked ? "lock " : "", how.name);
	how.serial = serial_of(m, how.name);
	how.arch = m->code->arch;
	how.unfenced = m->unfenced & ordered_sides(&how, made);
	how.continues = m->has_stepped;
	m->has_stepped = true;
	tag_machine_operation(made, how);
	if (!LLVMIsACallInst(made))
		LLVMSetVolatile(made, true);
	return made;
}

static LLVMValueRef pointer_at(struct lifter *m, LLVMValueRef address)
{
	return LLVMBuildIntToPtr(m->builder, address, LLVMPointerTypeInContext(ir_context(), 0),
				 "");
}

static LLVMValueRef found_by(struct lifter *m, LLVMValueRef read)
{
	take_sources(m);
	return traced(m, read);
}

LLVMValueRef load_from(struct lifter *m, LLVMValueRef address, int bits,
		       struct machine_operation how)
{
	LLVMValueRef load = LLVMBuildLoad2(m->builder, integer_type(bits), pointer_at(m, address),
					   "");

	return found_by(m, describe(m, load, how));
}

void store_to(struct lifter *m, LLVMValueRef address, LLVMValueRef value,
	      struct machine_operation how)
{
	describe(m, LLVMBuildStore(m->builder, value, pointer_at(m, address)), how);
}

LLVMValueRef update_at(struct lifter *m, LLVMValueRef address, LLVMAtomicRMWBinOp what,
		       LLVMValueRef value, struct machine_operation how)
{
	LLVMValueRef update = LLVMBuildAtomicRMW(m->builder, what, pointer_at(m, address), value,
						 LLVMAtomicOrderingMonotonic, false);

	return found_by(m, describe(m, update, how));
}

LLVMValueRef swap_at(struct lifter *m, LLVMValueRef address, LLVMValueRef expected,
		     LLVMValueRef value, struct machine_operation how, LLVMValueRef *success)
{
	LLVMValueRef swap = LLVMBuildAtomicCmpXchg(m->builder, pointer_at(m, address), expected,
						   value, LLVMAtomicOrderingMonotonic,
						   LLVMAtomicOrderingMonotonic, false);

	LLVMSetWeak(describe(m, swap, how), how.exclusive);
	*success = LLVMBuildExtractValue(m->builder, swap, 1, "");
	return found_by(m, LLVMBuildExtractValue(m->builder, swap, 0, ""));
}

void lift_fence(struct lifter *m, int fence)
{
	const struct machine_operation how = { m->at.is_locked ? NULL : m->at.text,
					       .fence = fence };

	if (fence != NO_FENCE)
		describe(m, build_call(m->builder, HOOK_MACHINE_FENCE, integer_type(0), NULL, 0),
			 how);
}

void build_compiler_barrier(LLVMBuilderRef builder)
{
	LLVMBuildFence(builder, LLVMAtomicOrderingSequentiallyConsistent, true, "");
}
