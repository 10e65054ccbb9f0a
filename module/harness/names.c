// SPDX-License-Identifier: GPL-2.0
/* Names as people type them, and refusals as they read them. */
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "harness/names.h"

/* Record the reason in @error, and return @code. */
int locklab_refuse(struct locklab_error *error, int code, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(error->text, sizeof(error->text), format, args);
	va_end(args);
	return code;
}

/* Copy @text without the white space around it. Returns false if it had to be cut. */
bool locklab_trim(char *to, size_t size, const char *text)
{
	size_t length, kept;

	while (isspace((unsigned char)*text))
		text++;
	length = strlen(text);
	while (length && isspace((unsigned char)text[length - 1]))
		length--;
	kept = min(length, size - 1);
	memcpy(to, text, kept);
	to[kept] = '\0';
	return kept == length;
}

/* The same, in lower case and with '_' for '-'. */
bool locklab_normalise(char name[LOCKLAB_NAME_SIZE], const char *text)
{
	bool whole = locklab_trim(name, LOCKLAB_NAME_SIZE, text);

	for (char *c = name; *c; c++)
		*c = *c == '-' ? '_' : tolower((unsigned char)*c);
	return whole;
}

bool locklab_same_name(const char *typed, const char *name)
{
	char a[LOCKLAB_NAME_SIZE], b[LOCKLAB_NAME_SIZE];

	return locklab_normalise(a, typed) && locklab_normalise(b, name) && !strcmp(a, b);
}

/* Levenshtein's distance, one row at a time. */
static unsigned int edit_distance(const char *a, const char *b)
{
	unsigned int row[LOCKLAB_NAME_SIZE], length = strlen(b);

	for (unsigned int j = 0; j <= length; j++)
		row[j] = j;
	for (; *a; a++) {
		unsigned int diagonal = row[0]++;

		for (unsigned int j = 1; j <= length; j++) {
			unsigned int replace = diagonal + (*a != b[j - 1]);
			unsigned int insert = min(row[j], row[j - 1]) + 1;

			diagonal = row[j];
			row[j] = min(replace, insert);
		}
	}
	return row[length];
}

/* Keep @candidate in @guess if it is the nearest so far, and near enough to suggest. */
void locklab_consider(struct locklab_guess *guess, const char *typed, const char *candidate)
{
	char a[LOCKLAB_NAME_SIZE], b[LOCKLAB_NAME_SIZE];
	unsigned int distance, near;

	locklab_normalise(a, typed);
	locklab_normalise(b, candidate);
	near = strlen(b) < 5 ? 1 : 2 + strlen(b) / 12;
	distance = edit_distance(a, b);
	if (distance > near && strlen(a) >= 4 && strstr(b, a))
		distance = near;
	if (distance <= near && (!guess->name || distance < guess->distance))
		*guess = (struct locklab_guess){ candidate, distance };
}

/* Refuse @typed as no @what, with the guess or, lacking one, the advice in @otherwise. */
int locklab_refuse_name(struct locklab_error *error, const char *what, const char *typed,
			const struct locklab_guess *guess, const char *otherwise)
{
	char shown[LOCKLAB_NAME_SIZE];

	locklab_trim(shown, sizeof(shown), typed);
	if (guess->name)
		return locklab_refuse(error, -EINVAL, "unknown %s '%s'; did you mean %s?", what,
				      shown, guess->name);
	return locklab_refuse(error, -EINVAL, "unknown %s '%s'; %s", what, shown, otherwise);
}
