// SPDX-License-Identifier: GPL-2.0
/* What a few noisy measurements say. */
#include <math.h>
#include <stdlib.h>

#include "results/statistics.h"

/* One value in this many is dropped from each end: a run that the machine disturbed. */
#define TRIM_ONE_IN 5
#define SIMPSON_STEPS 200
#define BISECTIONS 40

static int ascending(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

double quantile(double *values, size_t count, double fraction)
{
	double place;
	size_t below;

	if (!count)
		return 0;
	qsort(values, count, sizeof(*values), ascending);
	place = fraction * (count - 1);
	below = place;
	if (below + 1 == count)
		return values[below];
	return values[below] + (place - below) * (values[below + 1] - values[below]);
}

/* With t = sqrt(freedom) / tan(angle), the tail is a smooth integral from 0 to the angle. */
static double tail_at(double angle, double freedom)
{
	double scale = exp(lgamma((freedom + 1) / 2) - lgamma(freedom / 2)) / sqrt(M_PI);
	double step = angle / SIMPSON_STEPS, sum = 0;

	for (int i = 0; i <= SIMPSON_STEPS; i++) {
		int weight = i % SIMPSON_STEPS ? 2 + 2 * (i % 2) : 1;

		sum += weight * pow(sin(i * step), freedom - 1);
	}
	return scale * sum * step / 3;
}

double student_t(double tail, double freedom)
{
	double low = 0, high = M_PI / 2;

	/* Beyond this the distribution hardly changes, and the integrand gets too sharp. */
	freedom = fmin(fmax(freedom, 1), 500);
	for (int i = 0; i < BISECTIONS; i++) {
		double middle = (low + high) / 2;

		if (tail_at(middle, freedom) < tail)
			low = middle;
		else
			high = middle;
	}
	return sqrt(freedom) / tan(high);
}

/* The trimmed mean of logarithms, with its variance and degrees of freedom. */
struct location {
	double mean;
	double variance;
	double freedom;
};

static struct location locate(double *values, size_t count)
{
	size_t cut = count / TRIM_ONE_IN, kept = count - 2 * cut;
	double sum = 0, centre, least, most, squares = 0;

	qsort(values, count, sizeof(*values), ascending);
	least = log(values[cut]);
	most = log(values[count - 1 - cut]);
	for (size_t i = cut; i < count - cut; i++)
		sum += log(values[i]);
	/* For the variance, the dropped values count as the nearest that were kept. */
	centre = (sum + cut * (least + most)) / count;
	for (size_t i = 0; i < count; i++)
		squares += pow(fmin(fmax(log(values[i]), least), most) - centre, 2);
	return (struct location){ sum / kept, kept > 1 ? squares / kept / (kept - 1) : 0,
				  kept - 1 };
}

/* Yuen's interval (1974): Welch's, for trimmed means. */
struct estimate estimate_ratio(double *old, size_t old_count, double *new, size_t new_count,
			       double tail)
{
	struct location a = locate(old, old_count), b = locate(new, new_count);
	double ratio = exp(b.mean - a.mean), variance = a.variance + b.variance, freedom, margin;

	if (!a.freedom || !b.freedom)
		return (struct estimate){ ratio, 0, INFINITY };
	if (!variance)
		return (struct estimate){ ratio, ratio, ratio };
	freedom = pow(variance, 2) /
		  (pow(a.variance, 2) / a.freedom + pow(b.variance, 2) / b.freedom);
	margin = exp(student_t(tail, freedom) * sqrt(variance));
	return (struct estimate){ ratio, ratio / margin, ratio * margin };
}
