/* SPDX-License-Identifier: GPL-2.0 */
/* Named values, written as JSON or as "name value" lines by the same calls. */
#ifndef LOCKLAB_OUTPUT_H
#define LOCKLAB_OUTPUT_H

#include <linux/seq_file.h>
#include <linux/types.h>

/* In text, a value inside an object goes by "object.name". Arrays need named objects there. */
struct locklab_output {
	struct seq_file *file;
	bool json;
	bool comma;
	unsigned int depth;
	const char *object;
	int err;
};

/* @name is NULL for the elements of an array, and for the outermost object. */
void locklab_out_open(struct locklab_output *out, const char *name, char bracket);
void locklab_out_close(struct locklab_output *out, char bracket);
void locklab_out_number(struct locklab_output *out, const char *name, u64 value);
void locklab_out_ratio(struct locklab_output *out, const char *name, u64 part, u64 whole);
void locklab_out_text(struct locklab_output *out, const char *name, const char *text);
void locklab_out_word(struct locklab_output *out, const char *name, const char *word);

#endif
