/* SPDX-License-Identifier: GPL-2.0 */
/* A histogram of times, with eight buckets for each power of two. */
#ifndef LOCKLAB_HISTOGRAM_H
#define LOCKLAB_HISTOGRAM_H

#include <linux/types.h>

/* The last bucket starts at 16 s and has no end. */
#define LOCKLAB_BUCKETS 256

/* One thread adds to it; any may merge it into a copy meanwhile. */
struct locklab_histogram {
	u64 max;
	u64 count[LOCKLAB_BUCKETS];
};

unsigned int locklab_bucket_of(u64 value);
u64 locklab_bucket_start(unsigned int bucket);
u64 locklab_bucket_end(const struct locklab_histogram *histogram, unsigned int bucket);
void locklab_histogram_add(struct locklab_histogram *histogram, u64 value);
void locklab_histogram_merge(struct locklab_histogram *sum, const struct locklab_histogram *part);
u64 locklab_histogram_samples(const struct locklab_histogram *histogram);
u64 locklab_percentile(const struct locklab_histogram *histogram, unsigned int percent);

#endif
