// SPDX-License-Identifier: GPL-2.0
/* A histogram of times, with eight buckets for each power of two. */
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/math64.h>

#include "harness/histogram.h"

#define STEP_BITS 3
#define STEPS 8U

unsigned int locklab_bucket_of(u64 value)
{
	unsigned int shift;

	if (value < STEPS)
		return value;
	shift = ilog2(value) - STEP_BITS;
	return min_t(unsigned int, (value >> shift) + shift * STEPS, LOCKLAB_BUCKETS - 1);
}

u64 locklab_bucket_start(unsigned int bucket)
{
	if (bucket < STEPS)
		return bucket;
	return (u64)(STEPS + bucket % STEPS) << (bucket / STEPS - 1);
}

/* The largest value that can lie in @bucket. */
u64 locklab_bucket_end(const struct locklab_histogram *histogram, unsigned int bucket)
{
	u64 end = bucket < LOCKLAB_BUCKETS - 1 ? locklab_bucket_start(bucket + 1) - 1 : U64_MAX;

	/* In a copy made during a run, the maximum can lag behind the weights. */
	return histogram->max >= locklab_bucket_start(bucket) ? min(end, histogram->max) : end;
}

void locklab_histogram_add(struct locklab_histogram *histogram, u64 value, u64 weight)
{
	u64 *bucket = &histogram->weight[locklab_bucket_of(value)];

	if (value > histogram->max)
		WRITE_ONCE(histogram->max, value);
	WRITE_ONCE(*bucket, *bucket + weight);
	WRITE_ONCE(histogram->samples, histogram->samples + 1);
	WRITE_ONCE(histogram->sum, histogram->sum + value * weight);
}

void locklab_histogram_merge(struct locklab_histogram *sum, const struct locklab_histogram *part)
{
	for (int i = 0; i < LOCKLAB_BUCKETS; i++)
		sum->weight[i] += READ_ONCE(part->weight[i]);
	sum->samples += READ_ONCE(part->samples);
	sum->max = max_t(u64, sum->max, READ_ONCE(part->max));
	sum->sum += READ_ONCE(part->sum);
}

u64 locklab_total_weight(const struct locklab_histogram *histogram)
{
	u64 total = 0;

	for (int i = 0; i < LOCKLAB_BUCKETS; i++)
		total += histogram->weight[i];
	return total;
}

/* Share the samples out among the buckets by weight. The last that has any keeps one at least. */
void locklab_histogram_level(struct locklab_histogram *histogram)
{
	u64 total = locklab_total_weight(histogram), weight = 0, dealt = 0;

	for (int i = 0; total && i < LOCKLAB_BUCKETS; i++) {
		u64 due;

		weight += histogram->weight[i];
		due = mul_u64_u64_div_u64(weight, histogram->samples, total);
		histogram->weight[i] = due - dealt;
		dealt = due;
	}
}

/* The end of the bucket with the nearest rank: never too low, and at most an eighth too high. */
u64 locklab_quantile(const struct locklab_histogram *histogram, unsigned int thousandths)
{
	u64 rank = DIV_ROUND_UP(locklab_total_weight(histogram) * thousandths, 1000), seen = 0;

	for (int i = 0; rank && i < LOCKLAB_BUCKETS; i++) {
		seen += histogram->weight[i];
		if (seen >= rank)
			return locklab_bucket_end(histogram, i);
	}
	return 0;
}
