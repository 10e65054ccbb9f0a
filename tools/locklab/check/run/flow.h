/* SPDX-License-Identifier: GPL-2.0 */
/* What a function's flow of control says: which values are live, and where branches join. */
#ifndef LOCKLAB_CHECK_FLOW_H
#define LOCKLAB_CHECK_FLOW_H

#include "lowered/lowered.h"

/**
 * struct station - an instruction, numbered from its function's first
 * @live: the registers that are used later, if a thread can stop here
 * @lives: how many
 * @join: where all ways from it meet, the function's length standing for its return. A way that
 *	must end in a failure is none that the code means to take, and does not count.
 * @endless: it leads into a loop, and never to a return
 * @common: how many accesses its two ways begin with alike. A compiler may make those before it.
 * @decides: it is a branch, and both of its ways count
 * @may_wait: for each of those, whether it can go round a wait loop before @join
 */
struct station {
	u32 *live;
	u32 lives;
	u32 join;
	bool endless;
	u8 common;
	bool decides;
	bool may_wait[2];
};

/* One for each instruction. They last as long as the process. */
struct station *study_flow(const struct lowered *lowered, const struct routine *routine);

static inline bool can_be_common(const struct instruction *instruction)
{
	return instruction->opcode >= DO_LOAD && instruction->opcode <= DO_FENCE;
}

/* With those of its list. Some may be ABSENT. */
static inline u32 operands_of(const struct lowered *lowered, const struct instruction *instruction)
{
	return 3 + (instruction->list == ABSENT ? 0 : lowered->list[instruction->list]);
}

static inline u32 operand_of(const struct lowered *lowered, const struct instruction *instruction,
			     u32 index)
{
	return index < 3 ? instruction->operand[index] :
			   lowered->list[instruction->list + index - 2];
}

static inline u32 results_of(const struct instruction *instruction)
{
	if (instruction->result == ABSENT)
		return 0;
	if (instruction->opcode == DO_CALL)
		return instruction->what;
	return 1 + (instruction->opcode == DO_UPDATE && instruction->what == LOCKLAB_CMPXCHG);
}

#endif
