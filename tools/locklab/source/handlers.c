// SPDX-License-Identifier: GPL-2.0
/* A handler is known by its type, or by what it is given to. */
#include <stdlib.h>

#include "source/handlers.h"

#define RESULTS "irqreturn_t irqreturn hrtimer_restart"
#define SOLE_PARAMETERS "timer_list irq_work tasklet_struct"
#define INSTALLERS                                                                                 \
	"request_irq request_threaded_irq request_any_context_irq request_percpu_irq request_nmi " \
	"devm_request_* pci_request_irq timer_setup* hrtimer_setup* init_timer* timer_init* "      \
	"init_irq_work tasklet_init tasklet_setup smp_call_function* on_each_cpu*"

#define UNCALLED "%.*s() looks like an interrupt handler, and is not called; see --handler %.*s."

static bool has_type_of_handler(const struct token *name)
{
	if (is_one_of(name - 1, RESULTS))
		return true;
	return is_token(name - 1, "void") && is_token(name + 2, "struct") &&
	       is_one_of(name + 3, SOLE_PARAMETERS) && is_token(name + 4, "*") &&
	       is_token(name + 6, ")");
}

/* Gives a truth for each function. */
static bool *find_installed(const struct outline *o)
{
	bool *installed = xcalloc(o->functions + 1, sizeof(*installed));
	const struct tokens *t = &o->tokens;

	for (int call = 0; call + 1 < t->count; call++) {
		if (!is_token(&t->at[call + 1], "(") || !is_one_of(&t->at[call], INSTALLERS))
			continue;
		for (int i = call + 2; i < t->at[call + 1].mate; i++)
			if (function_named_at(o, i) && !is_token(&t->at[i + 1], "("))
				installed[function_named_at(o, i) - o->function] = true;
	}
	return installed;
}

/* The kernel's headers have inline functions that take a timer, and are none. */
static bool is_inline(const struct outline *o, const struct token *name)
{
	for (; name > o->tokens.at && !is_one_of(name, "; }"); name--)
		if (is_one_of(name, "inline __inline __inline__"))
			return true;
	return false;
}

void note_handlers(struct source_file *source, const struct outline *o)
{
	bool *installed = find_installed(o);
	const struct function *function;

	for_each_function(function, o) {
		const struct token *name = &o->tokens.at[function->name];

		if (function->reached || is_inline(o, name))
			continue;
		if (installed[function - o->function] || has_type_of_handler(name))
			words_add(&source->notes, UNCALLED, name->length, name->text, name->length,
				  name->text);
	}
	free(installed);
}
