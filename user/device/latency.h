/* SPDX-License-Identifier: GPL-2.0 */
/* A histogram of times in nanoseconds, of fixed size, whose percentiles are within 1/64. */
#ifndef MLC_DEVICE_LATENCY_H
#define MLC_DEVICE_LATENCY_H

#include <linux/types.h>

#define LATENCY_STEP_BITS 6 /* each power of two is cut into 64 buckets */
#define LATENCY_BUCKETS ((64 - LATENCY_STEP_BITS + 1) << LATENCY_STEP_BITS)

/* All zero is empty. */
struct latency {
	u64 count;
	u64 total;
	u64 longest;
	u64 buckets[LATENCY_BUCKETS];
};

void latency_add(struct latency *latency, u64 ns);

/* The time that @percent of those added did not exceed; 0 if there are none. */
u64 latency_percentile(const struct latency *latency, double percent);

#endif
