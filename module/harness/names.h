/* SPDX-License-Identifier: GPL-2.0 */
/* Names as people type them, and refusals as they read them. */
#ifndef LOCKLAB_HARNESS_NAMES_H
#define LOCKLAB_HARNESS_NAMES_H

#include <linux/compiler.h>

#include <locklab/descriptor.h>

/* Why something was refused: the value, the rule and the way out. */
struct locklab_error {
	char text[256];
};

/* The best guess so far at what a misspelt name meant. Start with all zero. */
struct locklab_guess {
	const char *name;
	unsigned int distance;
};

__printf(3, 4) int locklab_refuse(struct locklab_error *error, int code, const char *format, ...);
bool locklab_trim(char *to, size_t size, const char *text);
bool locklab_normalise(char name[LOCKLAB_NAME_SIZE], const char *text);
bool locklab_same_name(const char *typed, const char *name);
void locklab_consider(struct locklab_guess *guess, const char *typed, const char *candidate);
int locklab_refuse_name(struct locklab_error *error, const char *what, const char *typed,
			const struct locklab_guess *guess, const char *otherwise);

#endif
