/* SPDX-License-Identifier: GPL-2.0 */
/* Words for addresses, from the debugging information and the source. */
#ifndef LOCKLAB_CHECK_SYMBOLS_H
#define LOCKLAB_CHECK_SYMBOLS_H

#include "check/code/image.h"
#include "check/code/op.h"

struct label {
	char text[160];
};

struct place {
	const char *file;
	int line;
	int column;
};

/* symbols.c: of a union's members, the one that the source at @used_at names is preferred */
struct label name_at(const struct image *image, const struct op *access, struct place used_at);
struct label value_at(const struct image *image, const struct op *access, struct place used_at,
		      u64 value);
struct label name_of(const struct image *image, const void *address, size_t size);
/* Whether the source at @used_at names a bit-field that lies there. */
bool is_bit_field(const struct image *image, const struct op *access, struct place used_at);
/* The place of @site, or else of the return address @pc. The file is NULL if it is unknown. */
struct place place_at(const struct image *image, const struct locklab_site *site, const void *pc);

/* words.c */
__printf(1, 2) struct label label_of(const char *format, ...);
struct label lane_name(const struct image *image, int lane);
/* That line without the white space around it; empty if it cannot be read. */
struct label source_at(struct place place);
struct label without_indexes(struct label name);

/* errors.c: @frame is at an OP_ERROR */
char *describe_error(const struct image *image, const char *who, const struct frame *frame);

#endif
