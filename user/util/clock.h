/* SPDX-License-Identifier: GPL-2.0 */
/* Time for measuring intervals. */
#ifndef MLC_UTIL_CLOCK_H
#define MLC_UTIL_CLOCK_H

#include <linux/types.h>
#include <time.h>

#define NS_PER_SECOND 1000000000ULL

static inline u64 clock_ns(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (u64)time.tv_sec * NS_PER_SECOND + (u64)time.tv_nsec;
}

static inline double seconds_since(u64 start_ns)
{
	return (double)(clock_ns() - start_ns) / NS_PER_SECOND;
}

#endif
