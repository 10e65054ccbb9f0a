/* SPDX-License-Identifier: GPL-2.0 */
/* Words that hold several fields. */
#ifndef LOCKLAB_PACKED_H
#define LOCKLAB_PACKED_H

#include "source/types.h"

/*
 * @value by the fields of the word that @walk has come to, such as "{locked=1, tail=4}"; in
 * hexadecimal if it has smaller parts without names. It is empty for any other word, and for 0.
 */
struct label spell_packed(const struct walk *walk, u64 value);

#endif
