// SPDX-License-Identifier: GPL-2.0
/* Which function of a file of C does what, where no expression says so. */
#include <stdlib.h>

#include "base/buffer.h"
#include "harness/names.h"
#include "source/functions.h"
#include "source/preprocess.h"
#include "source/signature.h"

#define MAX_LISTED 8

static void read_unit(struct unit *unit, struct source_file *source, char *text)
{
	unit->source = source;
	unit->text = text ?: preprocess(source, &(struct target){ source->for_checker });
	outline_read(&unit->outline, unit->text);
}

static void free_unit(struct unit *unit)
{
	outline_free(&unit->outline);
	free(unit->text);
}

/* Its functions, as C without types. The first file, or --shared, has those. */
static char *outline_of_assembly(const struct source_file *source)
{
	struct buffer text;

	buffer_open(&text);
	fputs("# 1 \"<assembly>\"\n", text.file);
	for (size_t i = 0; i < source->exports.count; i++)
		fprintf(text.file, "void %s(void) {}\n", source->exports.list[i]);
	return buffer_close(&text);
}

void open_units(struct units *units, struct source_file *source, char *text)
{
	*units = (struct units){};
	for (; source; source = source->next, text = NULL) {
		if (source->language == LANGUAGE_ASSEMBLY)
			text = outline_of_assembly(source);
		if (text || source->language == LANGUAGE_C)
			read_unit(array_append(units->unit, units->count, (struct unit){}), source,
				  text);
	}
}

void close_units(struct units *units)
{
	while (units->count)
		free_unit(&units->unit[--units->count]);
	free(units->unit);
}

struct unit *unit_of(const struct units *units, const char *name)
{
	for (struct unit *unit = units->unit; unit < units->unit + units->count; unit++) {
		const struct function *function = find_function(&unit->outline, name);

		if (function && (unit == units->unit || is_exported(&unit->outline, function)))
			return unit;
	}
	return NULL;
}

static bool is_stated(const struct token *token)
{
	return token->file && !strncmp(token->file, "\"<--", strlen("\"<--"));
}

/* The file's own functions, which are those of the last token before the stated calls. */
static char *list_functions(const struct outline *o)
{
	const struct token *last = &o->tokens.at[o->tokens.count - 1];
	const struct function *function;
	struct buffer list;
	int listed = 0;

	while (is_stated(last))
		last--;
	buffer_open(&list);
	for_each_function(function, o) {
		const struct token *name = &o->tokens.at[function->name];

		if (is_ours(name) || !last->file ||
		    strncmp(name->file, last->file, file_length(name)) || listed++ > MAX_LISTED)
			continue;
		if (listed > MAX_LISTED)
			fputs(", ...", list.file);
		else
			fprintf(list.file, "%s%.*s", listed > 1 ? ", " : "; it has ", name->length,
				name->text);
	}
	return buffer_close(&list);
}

static void __noreturn refuse_absent(const struct unit *unit, enum duty duty, const char *name,
				     bool named)
{
	const struct outline *o = &unit->outline;
	const char *path = unit->source->path;
	const struct function *function;
	struct locklab_guess guess = {};

	if (!named && unit->source->language == LANGUAGE_ASSEMBLY)
		fail(STATUS_USAGE,
		     "%s has no function %s()%s. Name one with --%s, and declare it in a header that is named before the file, or in --shared",
		     path, name, list_functions(o), duty_options[duty]);
	if (!named)
		fail(STATUS_USAGE,
		     "%s defines no algorithm, and no function %s()%s. Name one with --%s, or end the file with LOCKLAB_LOCK(name) = { ... };",
		     path, name, list_functions(o), duty_options[duty]);
	for_each_function(function, o)
		locklab_consider(&guess, name, function_name(o, function));
	if (guess.name)
		fail(STATUS_USAGE, "--%s %s: %s defines no such function; did you mean %s?",
		     duty_options[duty], name, path, guess.name);
	fail(STATUS_USAGE,
	     "--%s %s: %s defines no such function%s. State a macro as an expression, such as '%s(&it)' with --shared 'TYPE it'; if another file defines it, name that too",
	     duty_options[duty], name, path, list_functions(o), name);
}

static const struct unit *assembly_among(const struct units *units)
{
	for (const struct unit *unit = units->unit; unit < units->unit + units->count; unit++)
		if (unit->source->language == LANGUAGE_ASSEMBLY)
			return unit;
	return NULL;
}

static void __noreturn refuse_undeclared(const struct source_file *assembly, const char *name)
{
	fail(STATUS_USAGE,
	     "%s does not say how its functions are called. Declare them, in a header that is named before it or in --shared, and state the calls, as in --shared 'int word; void %s(int *)' --lock '%s(&word)'",
	     assembly->path, name, name);
}

static bool can_call(const struct units *units, const char *name)
{
	const struct unit *unit = unit_of(units, name);

	return unit && !find_function(&unit->outline, name)->old_style;
}

/* For spin_lock(): spin_lock_init(), init_spin_lock(), spin_init(), init_spin() or init(). */
const char *guess_init(const struct units *units, const char *lock)
{
	bool is_near;

	for (int length = strlen(lock); length > 0; length--) {
		for (int before = 0; before < 2; before++) {
			char *name = xasprintf(before ? "init_%.*s" : "%.*s_init", length, lock);

			if ((!lock[length] || lock[length] == '_') && can_call(units, name))
				return name;
			free(name);
		}
	}
	is_near = unit_of(units, "init") == units->unit ||
		  unit_of(units, "init") == unit_of(units, lock);
	return is_near && can_call(units, "init") ? "init" : NULL;
}

void assign_functions(struct duties *duties, const struct units *units)
{
	unsigned long named = duties->used, present = 0;

	for_each_duty(duty, OPERATIONS & ~BIT(DUTY_BARRIER))
		present |= unit_of(units, usual_name(duty)) ? BIT(duty) : 0;
	duties->shape = first_shape(named, present);
	duties->used |= duties->shape->duties;
	for_each_duty(duty, duties->used & ~duties->stated) {
		const char *name = duties->name[duty] ?: usual_name(duty);

		duties->name[duty] = name;
		if (!unit_of(units, name))
			refuse_absent(assembly_among(units) ?: units->unit, duty, name,
				      named & BIT(duty));
		if (!can_call(units, name))
			fail(STATUS_USAGE,
			     "%s: the signature of %s() is not understood: put the types into its list of parameters",
			     unit_of(units, name)->source->path, name);
	}
	if (named & BIT(DUTY_INIT) || !duties->name[duties->shape->first])
		return;
	duties->name[DUTY_INIT] = guess_init(units, duties->name[duties->shape->first]);
	duties->used |= duties->name[DUTY_INIT] ? BIT(DUTY_INIT) : 0;
}

char *function_in(const char *call)
{
	char *name = NULL;
	struct tokens t;

	tokens_read(&t, call);
	for (const struct token *token = t.at; token < t.at + t.count && !name; token++)
		if (is_name(token) && (t.count == 1 || is_token(token + 1, "(")) &&
		    !is_one_of(token, "while if for"))
			name = xasprintf("%.*s", token->length, token->text);
	tokens_free(&t);
	return name;
}

char *declarations_of(const struct unit *unit)
{
	const struct function *function;
	struct outline o;
	char *text;

	outline_read(&o, unit->text);
	for_each_function(function, &o)
		if (!is_stated(&o.tokens.at[function->name]))
			drop_body(&o, function);
	text = tokens_write(&o.tokens);
	outline_free(&o);
	return text;
}

static bool is_declared_in_shared(const struct unit *unit, const char *name)
{
	const struct tokens *t = &unit->outline.tokens;

	for (const struct token *token = t->at; token < t->at + t->count; token++)
		if (is_token(token, name) && is_stated(token) &&
		    !strncmp(token->file, "\"<--shared>", strlen("\"<--shared>")))
			return true;
	return false;
}

static bool lacks(const struct unit *unit, const struct duties *duties, const char *name)
{
	const struct tokens *t = &unit->outline.tokens;
	bool is_needed = false;

	for_each_duty(duty, duties->used & ~duties->stated)
		is_needed |= !strcmp(duties->name[duty], name);
	for (const struct token *token = t->at; token < t->at + t->count; token++) {
		if (!is_token(token, name) || !is_token(token + 1, "("))
			continue;
		if (!is_stated(token))
			return false;
		is_needed = true;
	}
	return is_needed;
}

static void write_prototype(FILE *out, const struct unit *unit, const char *name)
{
	char *declarations = declarations_of(unit), *prototype;
	struct signature signature[DUTIES] = {};
	const char *names[DUTIES] = { name };

	read_signatures(signature, NULL, unit->source, declarations, names);
	prototype = spell_signature(name, signature);
	fprintf(out, "#line 1 \"<declaration of %s>\"\n%s;\n", name, prototype);
	free(prototype);
	free(declarations);
}

static void declare(FILE *out, const struct units *units, const struct unit *unit, const char *name)
{
	if (unit->source->language == LANGUAGE_C)
		write_prototype(out, unit, name);
	else if (!is_declared_in_shared(units->unit, name))
		refuse_undeclared(unit->source, name);
}

void declare_far_functions(struct units *units, const struct duties *duties)
{
	struct source_file *source = units->unit->source;
	const struct function *function;
	struct buffer use;

	if (units->count == 1)
		return;
	buffer_open(&use);
	for (struct unit *unit = units->unit + 1; unit < units->unit + units->count; unit++) {
		for_each_function(function, &unit->outline) {
			char *name = function_name(&unit->outline, function);

			if (unit_of(units, name) == unit && lacks(units->unit, duties, name))
				declare(use.file, units, unit, name);
			free(name);
		}
	}
	fputs(source->use ?: "", use.file);
	free(source->use);
	source->use = buffer_close(&use);
	free_unit(units->unit);
	read_unit(units->unit, source, NULL);
}
