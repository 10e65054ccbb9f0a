// SPDX-License-Identifier: GPL-2.0
/* A histogram of times, with eight buckets for each power of two. */
#include <linux/kernel.h>
#include <linux/log2.h>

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

	/* In a copy made during a run, the maximum can lag behind the counts. */
	return histogram->max >= locklab_bucket_start(bucket) ? min(end, histogram->max) : end;
}

void locklab_histogram_add(struct locklab_histogram *histogram, u64 value)
{
	u64 *count = &histogram->count[locklab_bucket_of(value)];

	if (value > histogram->max)
		WRITE_ONCE(histogram->max, value);
	WRITE_ONCE(*count, *count + 1);
}

void locklab_histogram_merge(struct locklab_histogram *sum, const struct locklab_histogram *part)
{
	for (int i = 0; i < LOCKLAB_BUCKETS; i++)
		sum->count[i] += READ_ONCE(part->count[i]);
	sum->max = max_t(u64, sum->max, READ_ONCE(part->max));
}

u64 locklab_histogram_samples(const struct locklab_histogram *histogram)
{
	u64 samples = 0;

	for (int i = 0; i < LOCKLAB_BUCKETS; i++)
		samples += histogram->count[i];
	return samples;
}

/* The end of the bucket with the nearest rank: never too low, and at most an eighth too high. */
u64 locklab_percentile(const struct locklab_histogram *histogram, unsigned int percent)
{
	u64 rank = DIV_ROUND_UP(locklab_histogram_samples(histogram) * percent, 100), seen = 0;

	for (int i = 0; rank && i < LOCKLAB_BUCKETS; i++) {
		seen += histogram->count[i];
		if (seen >= rank)
			return locklab_bucket_end(histogram, i);
	}
	return 0;
}
