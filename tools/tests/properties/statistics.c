// SPDX-License-Identifier: GPL-2.0
/* The statistics, against their definitions and against samples whose truth is known. */
#include <math.h>

#include "results/statistics.h"
#include "results/text.h"
#include "tests/properties/properties.h"

#define MOST_VALUES 30
#define TAIL 0.025

struct sample {
	double at[MOST_VALUES];
	size_t count;
};

static bool is_near(double a, double b)
{
	return fabs(a - b) <= TOLERANCE * fabs(b);
}

/* By Box and Muller's transform. */
static double any_normal(void)
{
	return sqrt(-2 * log(any_fraction())) * cos(2 * M_PI * any_fraction());
}

/* Rates around @centre, with noise of 1% to 20%. */
static struct sample any_sample(double centre, size_t fewest)
{
	struct sample sample = { .count = any_number(fewest, MOST_VALUES) };
	double noise = any_number(1, 20) / 100.0;

	for (size_t i = 0; i < sample.count; i++)
		sample.at[i] = centre * exp(noise * any_normal());
	return sample;
}

static struct estimate ratio_of(struct sample old, struct sample new)
{
	return estimate_ratio(old.at, old.count, new.at, new.count, TAIL);
}

static void any_quantile_has_its_share_of_the_values_below_it(void)
{
	struct sample sample = any_sample(1e6, 2), sorted = sample;
	double fraction = any_fraction(), value = quantile(sorted.at, sample.count, fraction);
	double below = 0, above = INFINITY, rank = -1;

	for (size_t i = 0; i < sample.count; i++) {
		rank += sample.at[i] <= value;
		if (sample.at[i] <= value)
			below = fmax(below, sample.at[i]);
		else
			above = fmin(above, sample.at[i]);
	}
	rank += (value - below) / (above - below);
	expect(fabs(rank - fraction * (sample.count - 1)) < TOLERANCE);
}

static void any_t_agrees_with_the_closed_forms(void)
{
	double tail = pow(0.00001, any_fraction()) / 2.01, a = 4 * tail * (1 - tail);
	double freedom = 1 + 100 * any_fraction(), t = student_t(tail, freedom);

	expect(is_near(student_t(tail, 1), 1 / tan(M_PI * tail)));
	expect(is_near(student_t(tail, 2), (1 - 2 * tail) * sqrt(2 / a)));
	expect(is_near(student_t(tail, 4), 2 * sqrt(cos(acos(sqrt(a)) / 3) / sqrt(a) - 1)));
	/* More freedom narrows it, but never to the normal distribution. */
	expect(student_t(tail, 2 * freedom) < t && erfc(t / M_SQRT2) / 2 < tail);
}

static void any_ratio_scales_with_its_values_and_inverts_with_its_sides(void)
{
	struct sample old = any_sample(1e6, 2), new = any_sample(2e6, 2);
	struct estimate ratio = ratio_of(old, new), inverse = ratio_of(new, old), scaled;
	double factor = exp(any_normal());

	expect(ratio.low < ratio.value && ratio.value < ratio.high);
	expect(is_near(inverse.value, 1 / ratio.value));
	expect(is_near(inverse.low, 1 / ratio.high));
	for (size_t i = 0; i < new.count; i++)
		new.at[i] *= factor;
	scaled = ratio_of(old, new);
	expect(is_near(scaled.low, factor * ratio.low));
	expect(is_near(scaled.high, factor * ratio.high));
}

static void any_ratio_ignores_how_slow_the_slowest_fifth_was(void)
{
	struct sample old = any_sample(1e6, 5), new = any_sample(1e6, 5);
	struct estimate before = ratio_of(old, new), after;

	quantile(new.at, new.count, 0);
	for (size_t i = 0; i < new.count / 5; i++)
		new.at[i] *= any_fraction();
	after = ratio_of(old, new);
	expect(is_near(after.low, before.low) && is_near(after.high, before.high));
}

/* 100 misses are due, with a standard deviation of 10. */
static void intervals_miss_the_true_ratio_one_time_in_twenty(void)
{
	int misses = 0;

	for (int i = 0; i < 2000; i++) {
		double truth = exp(any_normal());
		struct estimate ratio = ratio_of(any_sample(1e6, 10), any_sample(truth * 1e6, 10));

		misses += truth < ratio.low || truth > ratio.high;
	}
	expect(misses >= 60 && misses <= 145);
}

static void any_rate_is_shown_to_three_digits(void)
{
	double rate = pow(10, 2 + 9.9 * any_fraction());
	struct figure figure = as_rate(rate);
	char *unit;
	double shown = strtod(figure.text, &unit);

	expect(unit - figure.text == 3 + !!strchr(figure.text, '.'));
	shown *= !*unit ? 1 : unit[1] == 'k' ? 1e3 : unit[1] == 'M' ? 1e6 : 1e9;
	expect(fabs(shown - rate) <= 0.005 * rate);
}

const struct property_test statistics_tests[] = {
	PROPERTY(any_quantile_has_its_share_of_the_values_below_it, 5000),
	PROPERTY(any_t_agrees_with_the_closed_forms, 100),
	PROPERTY(any_ratio_scales_with_its_values_and_inverts_with_its_sides, 100),
	PROPERTY(any_ratio_ignores_how_slow_the_slowest_fifth_was, 100),
	PROPERTY(intervals_miss_the_true_ratio_one_time_in_twenty, 1),
	PROPERTY(any_rate_is_shown_to_three_digits, 20000),
	{},
};
