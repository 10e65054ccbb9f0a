/* SPDX-License-Identifier: GPL-2.0 */
/* What <locklab/foreign.h> has on every engine. Code from elsewhere may use any unreserved name. */
#ifndef LOCKLAB_SITE_H
#define LOCKLAB_SITE_H

/* The same as struct locklab_site. */
struct __locklab_site {
	const char *__file;
	const char *__primitive;
	int __line;
};

static inline int __locklab_nothing(const struct __locklab_site *__site)
{
	return 0;
}

/* A function under a second name, which the file cannot have declared in another way. */
#define __LL_ALIAS(name) __asm__(#name)

#endif
