/* SPDX-License-Identifier: GPL-2.0 */
/* What a few noisy measurements say. Each function sorts the values that it is given. */
#ifndef LOCKLAB_STATISTICS_H
#define LOCKLAB_STATISTICS_H

#include <stddef.h>

/* @fraction is 0.5 for the median. Neighbours are interpolated; no values give 0. */
double quantile(double *values, size_t count, double fraction);

/* The t that Student's distribution exceeds with probability @tail, at most a half. */
double student_t(double tail, double freedom);

/* An estimate, and an interval around it. */
struct estimate {
	double value;
	double low;
	double high;
};

/*
 * How many times as large the positive values @new are as @old. The truth lies
 * beyond either end of the interval with probability @tail. With fewer than two
 * values on a side the interval is 0 to infinity.
 */
struct estimate estimate_ratio(double *old, size_t old_count, double *new, size_t new_count,
			       double tail);

#endif
