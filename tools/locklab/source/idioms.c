// SPDX-License-Identifier: GPL-2.0
/* The fences and pauses of x86 and arm64, in inline assembly. */
#include <ctype.h>
#include <regex.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/base.h"
#include "source/idioms.h"

/* Each pattern is for a whole template, in lower case, without white space and semicolons. */
static const struct idiom {
	const char *pattern;
	enum effect effect;
	enum locklab_fence fence;
} idioms[] = {
	{ "^(nop|prefetch(w|nta|t[012])[^,]*%[0-9ap]+[)]?)*$", EFFECT_NONE },
	{ "^(nop)*((pause|repz?nop|yield|isb(sy)?)(nop)*)+$", EFFECT_PAUSE },
	{ "^(mfence(lfence)?|d[ms]b(ish|osh|sy))$", EFFECT_FENCE, LOCKLAB_MB },
	/* A locked instruction that leaves a word of the stack as it is. */
	{ "^lock(add|or)[bwlq]?[$]0(x0+)?,-?[0-9a-fx]*[(]%+[er]sp[)]$", EFFECT_FENCE, LOCKLAB_MB },
	{ "^lfence$", EFFECT_FENCE, LOCKLAB_RMB },
	{ "^d[ms]b(ish|osh)?ld$", EFFECT_FENCE, LOCKLAB_ACQUIRE_FENCE },
	{ "^(sfence|d[ms]b(ish|osh)?st)$", EFFECT_FENCE, LOCKLAB_WMB },
};

static bool matches(const char *pattern, const char *text)
{
	regex_t regex;
	bool found;

	if (regcomp(&regex, pattern, REG_EXTENDED | REG_NOSUB))
		fail(STATUS_CANNOT, "out of memory");
	found = !regexec(&regex, text, 0, NULL, 0);
	regfree(&regex);
	return found;
}

static void squeeze(char *text)
{
	char *kept = text;

	for (; *text; text++)
		if (!strchr(" ;", *text))
			*kept++ = tolower(*text);
	*kept = '\0';
}

enum effect effect_of(char *text, bool has_outputs, enum locklab_fence *fence)
{
	squeeze(text);
	/* An instruction that gives a result does more than order. */
	if (*text && has_outputs)
		return EFFECT_UNKNOWN;
	for (const struct idiom *idiom = idioms; idiom < idioms + ARRAY_SIZE(idioms); idiom++) {
		if (matches(idiom->pattern, text)) {
			*fence = idiom->fence;
			return idiom->effect;
		}
	}
	return EFFECT_UNKNOWN;
}
