// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>

#include "device/latency.h"

#define STEPS (1U << LATENCY_STEP_BITS)

static u32 bucket_of(u64 ns)
{
	u32 shift = ns < STEPS ? 0 : 63 - (u32)__builtin_clzll(ns) - LATENCY_STEP_BITS;

	return shift * STEPS + (u32)(ns >> shift);
}

static u64 longest_in(u32 bucket)
{
	u32 shift = bucket < STEPS ? 0 : bucket / STEPS - 1;

	return ((u64)(bucket - shift * STEPS + 1) << shift) - 1;
}

void latency_add(struct latency *latency, u64 ns)
{
	latency->count++;
	latency->total += ns;
	latency->longest = max(latency->longest, ns);
	latency->buckets[bucket_of(ns)]++;
}

u64 latency_percentile(const struct latency *latency, double percent)
{
	u64 seen = 0;

	for (u32 bucket = 0; bucket < LATENCY_BUCKETS; bucket++) {
		seen += latency->buckets[bucket];
		if (seen && (double)seen * 100 >= percent * (double)latency->count)
			return min(longest_in(bucket), latency->longest);
	}
	return 0;
}
