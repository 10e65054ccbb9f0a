/* SPDX-License-Identifier: GPL-2.0 */
/* This process's stdin, on its way to the guest. */
#ifndef LOCKLAB_INPUT_H
#define LOCKLAB_INPUT_H

#include "base/base.h"

#define INPUT_PIECE 1024

/**
 * struct input - start with all zero
 * @keys: a terminal, whose bytes go to a shell as they are
 * @ended: there is no more to read
 * @total: bytes sent so far
 * @pending: what is read but not sent
 * @length: its length
 */
struct input {
	bool keys;
	bool ended;
	size_t total;
	char pending[2 * INPUT_PIECE + 1];
	size_t length;
};

/* Hand every key to the guest, Ctrl-C too, until input_release_terminal() or the process's end. */
void input_take_terminal(struct input *input);
void input_release_terminal(void);

/* Read if nothing is pending, else send to @line. Call it when that will not block. */
void input_advance(struct input *input, int line);

#endif
