/* SPDX-License-Identifier: GPL-2.0 */
/* Words that hold several fields. */
#ifndef LOCKLAB_PACKED_H
#define LOCKLAB_PACKED_H

#include "source/types.h"

/*
 * @value by the fields of the word that @walk has come to, such as "{locked=1, tail=4}". Of more
 * than two, those that are 0 are left out. A word with smaller parts that are no such fields is in
 * hexadecimal. It is empty for any other word, and for 0.
 */
struct label spell_packed(const struct walk *walk, u64 value);

#endif
