// SPDX-License-Identifier: GPL-2.0
/* The module that is added to a crate of Rust, and makes its calls. */
#include <stdlib.h>

#include "source/rust_adapter.h"

FILE *begin_module(const struct rust_adapter *a, struct buffer *text)
{
	buffer_open(text);
	fprintf(text->file, "type __Type = %s;\n", a->type);
	return text->file;
}

char *macros_for(const struct rust_adapter *a)
{
	char *text = xstrdup(""), *longer;

	for (int duty = 0; duty < DUTIES; duty++) {
		if (!a->call[duty])
			continue;
		longer = xasprintf("%smacro_rules! __call_%d { () => { |" PARAMETERS
				   "| unsafe { %s } } } ",
				   text, duty, a->call[duty]);
		free(text);
		text = longer;
	}
	return text;
}

static bool in_shape(const struct rust_adapter *a, enum duty duty)
{
	return a->in.duties.used & BIT(duty);
}

static void begin_function(FILE *out, enum duty duty)
{
	const char *result = duty == DUTY_READ_BEGIN ? "u32" : ANSWERS & BIT(duty) ? "bool" : "()";

	fprintf(out, "#[unsafe(no_mangle)] pub unsafe extern \"C\" fn __locklab_own_%s",
		usual_name(duty));
	fprintf(out, "(__state: *mut u8, __me: i32, __threads: i32%s) -> %s { unsafe {\n",
		duty == DUTY_READ_RETRY ? ", _: u32" : "", result);
	fprintf(out, "let __thread = __ll::thread(__state, __me, __threads, %d);\n",
		closer_of(duty) == DUTY_READ_UNLOCK || closer_of(duty) == DUTY_READ_RETRY);
	fputs("let __it: &'static __Type = &*__ll::place();\n", out);
}

static void write_body(FILE *out, const struct rust_adapter *a, enum duty duty)
{
	enum duty closer = closer_of(duty), opener = opener_of(closer), try = try_beside(duty);
	bool is_kept = duty != closer && a->in.call[closer].form >= __LL_RESULT;
	bool drops_tried = in_shape(a, try) && !a->in.options->calls.call[closer] &&
			   a->in.call[closer].form < __LL_RESULT;
	const char *call = a->call[duty];

	if (duty == try && is_kept)
		fprintf(out, "__ll::keep_tried(__thread, __call_%d!(), %s)", opener, call);
	else if (duty == try && drops_tried)
		fprintf(out, "__ll::keep_if_guard(__thread, %s)", call);
	else if (duty == closer && drops_tried)
		fprintf(out,
			"if !__ll::drop_tried(__thread, __call_%d!()) { __core::mem::forget(%s) }",
			try, call);
	else if (ANSWERS & BIT(duty))
		fprintf(out, "__ll::succeeds(%s)", call);
	else if (is_kept)
		fprintf(out, "__ll::keep(__thread, %s);", call);
	else if (call)
		fprintf(out, "__core::mem::forget(%s);", call);
	else if (in_shape(a, try))
		fprintf(out, "__ll::drop_either(__thread, __call_%d!(), __call_%d!());", opener,
			try);
	else
		fprintf(out, "__core::mem::drop(__ll::kept(__thread, __call_%d!()));", opener);
	fputs(duty == DUTY_READ_BEGIN ? "0" : "", out);
}

/* Whether the result of the call can be dropped to let go, if that is how it is done. */
static void write_fact(FILE *out, const struct rust_adapter *a, enum duty duty)
{
	if (!in_shape(a, duty) || duty != opener_of(duty) ||
	    a->in.call[closer_of(duty)].form != __LL_DROP)
		fputs("1, ", out);
	else
		fprintf(out, "__ll::%s_guard(__call_%d!()), ", TRIES & BIT(duty) ? "gives" : "is",
			duty);
}

char *write_rust_adapter(const struct rust_adapter *a)
{
	char *macros = macros_for(a);
	struct buffer text;
	FILE *out = begin_module(a, &text);

	fprintf(out, "%s\n#[unsafe(no_mangle)] pub static __locklab_facts: [i64; %d] = [", macros,
		DUTIES);
	for (int duty = 0; duty < DUTIES; duty++)
		write_fact(out, a, duty);
	fputs("];\n", out);
	for_each_duty(duty, a->in.duties.used & ~BIT(DUTY_INIT)) {
		begin_function(out, duty);
		write_body(out, a, duty);
		fputs("\n} }\n", out);
	}
	begin_function(out, DUTY_INIT);
	if (a->constructor)
		fprintf(out, "__core::ptr::write(__ll::place(), %s);\n", a->constructor);
	fprintf(out, "%s;\n} }%s\n%s", a->call[DUTY_INIT] ?: "", a->in.source->use ?: "", a->start);
	free(macros);
	return buffer_close(&text);
}
