/* SPDX-License-Identifier: GPL-2.0 */
/* Text that fits the terminal. In a pipe or a file no line is broken, so that grep finds it. */
#ifndef LOCKLAB_LAYOUT_H
#define LOCKLAB_LAYOUT_H

#include "base/base.h"

/* The columns of stdout; INT_MAX if it is no terminal. */
int page_width(void);

/* End a line that has reached @column with @text. What does not fit goes on below its start. */
void print_hanging(int column, const char *text);

/* An indented line: @label, and from @column on the text. */
__printf(3, 4) void print_field(int column, const char *label, const char *format, ...);

#endif
