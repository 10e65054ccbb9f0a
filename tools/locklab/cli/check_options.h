/* SPDX-License-Identifier: GPL-2.0 */
/* The options of "check" and "fences". */
#ifndef LOCKLAB_CLI_CHECK_OPTIONS_H
#define LOCKLAB_CLI_CHECK_OPTIONS_H

#include "base/label.h"
#include "base/properties.h"
#include "check/check.h"
#include "cli/cli.h"

#define DEFAULT_TIME_MS 60000

#define CHECK_OPTIONS_HELP                                                                   \
	"  --model MODEL      sc, tso (store buffers, as on x86), weak (Linux's, the\n"      \
	"                     default), c11 (the default for C11 or builtin atomics);\n"     \
	"                     armv8, armv8-2025 or rvwmo (Arm and RISC-V)\n"                 \
	"  --arch MACHINE     compile for x86_64, arm64 or riscv64; the model is then by\n"  \
	"                     default tso, armv8 or rvwmo. Without it, the machine is\n"     \
	"                     that of FILE's atomic instructions, or of the model.\n"        \
	"                     A FILE.S is assembly, whose functions C must declare.\n"       \
	"  --program          FILE is a whole program: run its main(), with its threads\n"   \
	"  --threads N        at most 8; by default 2, and then 3 as far as is cheap\n"      \
	"  --writers N        N threads only write and the others only read; by default\n"   \
	"                     there is one reader, and then two as far as is cheap\n"        \
	"  --interrupts MODE  a handler on each CPU takes the same lock, whose thread has\n" \
	"                     interrupts masked or unmasked; or an other lock\n"             \
	"  --handler CALL     for a FILE without a descriptor: a handler makes this call\n"  \
	"  --set PARAM=VALUE  groups=M, lock=NAME (below an await), fifo=1 (channels),\n"    \
	"                     nodes=N (NUMA; by default 2)\n"                                \
	"  --claim PROPERTY,...  its failure is a fault too: starvation_free, fcfs,\n"       \
	"                     max_overtakes=N, readers_starvation_free, and so on\n"         \
	"  --only PROPERTY,...   decide these alone, such as safety,progress\n"              \
	"  --races fail|warn  a plain access that races fails safety, or gets a warning\n"   \
	"                     and counts as relaxed; by default the model decides\n"         \
	"  --bound NAME=N     values: of one counter; buffer: stores in a buffer, or\n"      \
	"                     messages in a channel; rounds: of each thread under weak;\n"   \
	"                     retries: of a loop that writes, under weak.\n"                 \
	"                     A bound that is not given is widened while that is cheap.\n"   \
	"  --time TIME        give up a check after this long (60s)\n"                       \
	"  --memory MIB       or at this size (4096, and at most half the machine's)\n"      \
	"  --keep-going       finish a large search even after a fault is found\n"           \
	"  --unreduced        search without any reduction, to test the checker itself\n"    \
	"  --trace WHICH      all, none, or a property by its name in the JSON, such as\n"   \
	"                     safety, progress, starvation_free, fcfs or sharing\n"          \
	"  --unfold           show all steps of a long trace\n"                              \
	"  --json             the result and all traces as JSON\n"

/* @trace and @litmus are the values of those options, or NULL. */
struct check_request {
	struct check_options options;
	struct subject subject;
	const char *trace;
	const char *litmus;
	bool unfold;
	bool json;
};

void parse_check_request(struct check_request *request, int argc, char **argv);
/* @usual says whether @trace is shown without --trace. */
bool wants_trace(const struct check_request *request, const json_t *trace, bool usual);
const char *parse_trace(const char *text);
size_t parse_memory(const char *text);
size_t default_memory(void);

#endif
