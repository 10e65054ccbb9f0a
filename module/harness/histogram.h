/* SPDX-License-Identifier: GPL-2.0 */
/* A histogram of times, with eight buckets for each power of two. */
#ifndef LOCKLAB_HISTOGRAM_H
#define LOCKLAB_HISTOGRAM_H

#include <linux/types.h>

/* The last bucket starts at 16 s and has no end. */
#define LOCKLAB_BUCKETS 256

/* The weight of a sample that stands for itself alone. */
#define LOCKLAB_WEIGHT_OF_ONE 16

/**
 * struct locklab_histogram - one thread adds to it; any may merge it into a copy meanwhile
 * @samples: how many values there are
 * @max: the largest
 * @sum: of each times its weight
 * @weight: of the values in each bucket
 */
struct locklab_histogram {
	u64 samples;
	u64 max;
	u64 sum;
	u64 weight[LOCKLAB_BUCKETS];
};

unsigned int locklab_bucket_of(u64 value);
u64 locklab_bucket_start(unsigned int bucket);
u64 locklab_bucket_end(const struct locklab_histogram *histogram, unsigned int bucket);
void locklab_histogram_add(struct locklab_histogram *histogram, u64 value, u64 weight);
void locklab_histogram_merge(struct locklab_histogram *sum, const struct locklab_histogram *part);
void locklab_histogram_level(struct locklab_histogram *histogram);
u64 locklab_total_weight(const struct locklab_histogram *histogram);
u64 locklab_quantile(const struct locklab_histogram *histogram, unsigned int thousandths);

#endif
