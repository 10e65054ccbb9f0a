// SPDX-License-Identifier: GPL-2.0
/*
 * Whose atomic instructions a text has. The machine must be known before anything is compiled, so
 * this goes by names alone. What the instructions do is the assembler's to say.
 */
#include <ctype.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/patterns.h"
#include "source/mnemonics.h"

#define ARM64_ATOMICS                                                               \
	"ldx[rp]* ldax[rp]* stx[rp]* stlx[rp]* ldar ldar[bh] ldapr* ldapur* stlr* " \
	"stlur* cas cas[abhlp]* swp swp[abhlp]* ldadd* ldclr* ldeor* ldset* "       \
	"ld[su]max* ld[su]min* stadd* stclr* steor* stset* st[su]max* st[su]min* wfe sev"

static const char *const atomic_mnemonics[] = {
	[ARCH_X86_64] = "lock xchg xchg[bwlq] cmpxchg* xadd xadd[bwlq]",
	[ARCH_ARM64] = ARM64_ATOMICS,
	[ARCH_RISCV64] = "amo*.[bhwdq]* lr.[wd]* sc.[wd]* l[bhwd].aq* s[bhwd].*rl",
};

static void note_mnemonic(struct atomics *found, const char *word, size_t length)
{
	char name[sizeof(*found->mnemonic)] = "";

	if (length >= sizeof(name))
		return;
	for (size_t i = 0; i < length; i++)
		name[i] = tolower(word[i]);
	for (enum arch arch = 0; arch < ARCHES; arch++)
		if (!*found->mnemonic[arch] && is_named(name, atomic_mnemonics[arch]))
			memcpy(found->mnemonic[arch], name, sizeof(name));
}

/* A function is often called lock, so labels and operands must not count. */
void find_atomics(struct atomics *found, const char *at)
{
	while (*(at += strspn(at, " \t\r\n;"))) {
		size_t length = strcspn(at, " \t\r\n;:");
		const char *next = at + length + strspn(at + length, " \t");

		if (!strncmp(at, "/*", 2)) {
			at = strstr(at + 2, "*/") ? strstr(at + 2, "*/") + 2 : "";
		} else if (*at == '#' || !strncmp(at, "//", 2)) {
			at = strchrnul(at, '\n');
		} else if (*next == ':') {
			at = next + 1;
		} else {
			if (*next != '=')
				note_mnemonic(found, at, length);
			at += strcspn(at, "\n;/");
		}
	}
}

static void write_literal(FILE *out, const struct token *literal)
{
	for (int i = 1; i < literal->length - 1; i++) {
		if (literal->text[i] == '\\')
			fputc(literal->text[++i] == 'n' ? '\n' : ' ', out);
		else
			fputc(literal->text[i], out);
	}
}

/* In Rust each line is an argument of its own. */
static void read_template(struct atomics *found, const struct token *token)
{
	struct buffer text;

	buffer_open(&text);
	for (; *token->text == '"' || is_one_of(token, ","); token++) {
		if (*token->text == '"')
			write_literal(text.file, token);
		else
			fputc('\n', text.file);
	}
	find_atomics(found, buffer_close(&text));
	free(text.text);
}

void find_inline_atomics(struct atomics *found, const struct tokens *t, int first, int last)
{
	for (const struct token *token = t->at + first; token <= t->at + last; token++) {
		const struct token *open = token + 1;

		/* After a declarator, asm() only names a symbol. */
		if (!is_one_of(token, ASM_WORDS " global_asm naked_asm") ||
		    (is_one_of(token - 1, ")") &&
		     !is_one_of(&t->at[token[-1].mate - 1], "if while for")))
			continue;
		while (is_name(open) || is_one_of(open, "!"))
			open++;
		if (is_one_of(open, "("))
			read_template(found, open + 1);
	}
}

void find_reached_atomics(struct atomics *found, const struct outline *o)
{
	const struct function *function;

	for_each_function(function, o)
		if (function->reached)
			find_inline_atomics(found, &o->tokens, function->body,
					    end_of_body(o, function));
	for (int i = 0; i < o->assemblies; i++)
		find_inline_atomics(found, &o->tokens, o->assembly[i], o->assembly[i]);
}

enum arch arch_of_atomics(const struct atomics *found, enum arch usual)
{
	if (usual < ARCHES && *found->mnemonic[usual])
		return usual;
	for (enum arch arch = 0; arch < ARCHES; arch++)
		if (*found->mnemonic[arch])
			return arch;
	return usual;
}
