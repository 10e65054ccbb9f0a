/* SPDX-License-Identifier: GPL-2.0 */
/* Words for addresses, from the debugging information and the source. */
#ifndef LOCKLAB_CHECK_SYMBOLS_H
#define LOCKLAB_CHECK_SYMBOLS_H

#include "base/label.h"
#include "check/run/image.h"
#include "check/run/op.h"

/* symbols.c: of a union's members, the one that the source at @used_at names is preferred */
struct label name_at(const struct image *image, const struct op *access, struct place used_at);
/* The same, with the bits of a number that is touched only in part. */
struct label name_in_trace(const struct image *image, const struct op *access,
			   struct place used_at);
/* A number whose type has no fields is in decimal, unless @hex. */
struct label value_at(const struct image *image, const struct op *access, struct place used_at,
		      u64 value, bool hex);
struct label name_of(const struct image *image, const void *address, size_t size);
/* The same for a struct or an array, and not its first part. */
struct label name_of_whole(const struct image *image, u64 address, size_t size);

/* files.c: give each place its &place.name */
void name_files(struct image *image);

/* words.c */
struct label thread_name(const struct image *image, int thread);
/* That line, or NULL if there is none; it lasts until the next call. */
const char *line_at(struct place place, int *length);
/* The same without the white space around it; empty if there is none. */
struct label source_at(struct place place);

/* errors.c: @frame is at an OP_ERROR */
bool reaches_outside(const struct image *image, const struct op *failure);
char *describe_error(const struct image *image, const char *who, const struct frame *frame);

#endif
