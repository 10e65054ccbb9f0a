// SPDX-License-Identifier: GPL-2.0
/* One instruction, from LLVM's disassembler. */
#include <ctype.h>
#include <string.h>

#include <llvm-c/Disassembler.h>
#include <llvm/Config/llvm-config.h>

#include <linux/string.h>

#include "lower/assembly/code.h"

/* All but the first change nothing that a thread could see. */
#define PREFIXES "lock xacquire xrelease rep repne notrack data16 cs ds es ss"

#define RV64GC "+m,+a,+f,+d,+c,+zicsr,+zifencei,"
#define HINTS "+zihintpause,+zihintntl,+zicbop,"
#if LLVM_VERSION_MAJOR >= 22
#define LATE_RISCV "+zacas,+zalasr"
#elif LLVM_VERSION_MAJOR >= 20
#define LATE_RISCV "+zacas,+experimental-zalasr"
#else
#define LATE_RISCV "+experimental-zacas,+experimental-zalasr"
#endif

const char *features_of(enum arch arch)
{
	static const char *const features[] = {
		[ARCH_X86_64] = "+cx16",
		[ARCH_ARM64] = "+v8.7a,+lse,+rcpc,+rcpc-immo,+wfxt",
		[ARCH_RISCV64] = RV64GC HINTS "+zawrs,+zabha,+zicond,+zba,+zbb,+zbs," LATE_RISCV,
	};

	return features[arch];
}

static LLVMDisasmContextRef disassembler_of(enum arch arch)
{
	static LLVMDisasmContextRef known[ARCHES];

	if (known[arch])
		return known[arch];
	LLVMInitializeAllTargetInfos();
	LLVMInitializeAllTargetMCs();
	LLVMInitializeAllDisassemblers();
	known[arch] = LLVMCreateDisasmCPUFeatures(arch_triples[arch], "", features_of(arch), NULL,
						  0, NULL, NULL);
	if (!known[arch])
		fail(STATUS_CANNOT, "this LLVM is built without %s", arch_names[arch]);
	/* Intel's syntax spells the size of each operand. */
	if (arch == ARCH_X86_64)
		LLVMSetDisasmOptions(known[arch], LLVMDisassembler_Option_AsmPrinterVariant);
	return known[arch];
}

int split_operands(char *text, const char **part, int most)
{
	int count = 0, depth = 0;

	for (int i = 0; i < most; i++)
		part[i] = "";
	while (*text && count < most) {
		text += strspn(text, " ");
		for (part[count++] = text; *text && (depth || *text != ','); text++)
			depth += (*text == '[') - (*text == ']');
		if (*text)
			*text++ = '\0';
	}
	return count;
}

static void split(struct decoded *found, const char *text)
{
	char *rest = found->words;

	strscpy(found->words, text, sizeof(found->words));
	do {
		found->name = strsep(&rest, " ");
		found->is_locked |= !strcmp(found->name, "lock");
	} while (rest && is_named(found->name, PREFIXES));
	found->operands = split_operands(rest ?: "", found->operand, MAX_OPERANDS);
}

/* With single spaces, and without a comment. */
static void append_spelling(char *text, const char *raw, enum arch arch)
{
	const char *end = strstr(raw, arch == ARCH_ARM64 ? "//" : "#") ?: raw + strlen(raw);
	size_t length = strlen(text);

	for (bool parted = true; raw < end && length < MAX_SPELLING - 2; raw++) {
		if (!isspace(*raw) && parted && length)
			text[length++] = ' ';
		parted = isspace(*raw);
		if (!parted)
			text[length++] = tolower(*raw);
	}
	text[length] = '\0';
}

/* LLVM gives some prefixes as instructions of their own. */
bool decode(struct decoded *found, const struct code *code, u64 address)
{
	char raw[2 * MAX_SPELLING];
	GElf_Shdr header;
	u8 *bytes = (u8 *)section_at(code, address, &header);

	*found = (struct decoded){ address };
	do {
		u32 at = address + found->size;
		size_t size = is_executable(code, address + found->size) ?
				      LLVMDisasmInstruction(disassembler_of(code->arch), bytes + at,
							    header.sh_size - at, at, raw,
							    sizeof(raw)) :
				      0;

		if (!size)
			return false;
		found->size += size;
		append_spelling(found->text, raw, code->arch);
		split(found, found->text);
	} while (is_named(found->name, PREFIXES));
	return true;
}

void respell(struct decoded *instruction, const char *pattern)
{
	char text[MAX_OPERANDS * MAX_SPELLING], *end = text;
	int used = 0;

	for (; *pattern; pattern++) {
		if (*pattern != '%') {
			*end++ = *pattern;
		} else if (*++pattern == 'z') {
			end = stpcpy(end, **instruction->operand == 'w' ? "wzr" : "xzr");
		} else if (*pattern != '+') {
			end = stpcpy(end, instruction->operand[*pattern - '0']);
			used = *pattern - '0' + 1;
		} else {
			while (used < instruction->operands)
				end = stpcpy(stpcpy(end, ", "), instruction->operand[used++]);
		}
	}
	*end = '\0';
	split(instruction, text);
}
