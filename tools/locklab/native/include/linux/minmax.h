/* SPDX-License-Identifier: GPL-2.0 */
/* Each argument is evaluated once, under a name of its own so that uses can nest. */
#ifndef LOCKLAB_LINUX_MINMAX_H
#define LOCKLAB_LINUX_MINMAX_H

#define __pick_as(op, a, b, x, y)    \
	({                           \
		__auto_type x = (a); \
		__auto_type y = (b); \
		x op y ? x : y;      \
	})
#define __pick_numbered(op, a, b, n) __pick_as(op, a, b, __first##n, __second##n)
#define __pick(op, a, b, n) __pick_numbered(op, a, b, n)

#define min(a, b) __pick(<, a, b, __COUNTER__)
#define max(a, b) __pick(>, a, b, __COUNTER__)
#define min_t(type, a, b) min((type)(a), (type)(b))
#define max_t(type, a, b) max((type)(a), (type)(b))
#define clamp(value, least, most) min(max(value, least), most)
#define clamp_t(type, value, least, most) min_t(type, max_t(type, value, least), most)

#define swap(a, b)                     \
	do {                           \
		typeof(a) __was = (a); \
		(a) = (b);             \
		(b) = __was;           \
	} while (0)

#endif
