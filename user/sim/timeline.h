/* SPDX-License-Identifier: GPL-2.0 */
/* The course of one run, in a fixed amount of memory. Time is counted in accesses. */
#ifndef MLC_SIM_TIMELINE_H
#define MLC_SIM_TIMELINE_H

#include "core/cache.h"

#define TIMELINE_POINTS 100U
#define TIMELINE_WRITES 1536U

/* Counts are totals since the warm-up. */
struct timeline_point {
	u64 time;
	u64 accesses;
	u64 misses;
	u64 counters[MLC_NR_COUNTERS];
	s32 params[MLC_MAX_PARAMS];
};

struct timeline_write {
	u64 time;
	u64 block;
};

struct sim_timeline {
	struct timeline_point points[TIMELINE_POINTS + 1]; /* the first is the warm-up's end */
	u32 nr_points;
	struct timeline_write writes[TIMELINE_WRITES]; /* one writeback in 1 << thinning */
	u32 nr_writes;
	u32 thinning;
	u64 writebacks;
};

static inline void timeline_note_write(struct sim_timeline *timeline, u64 time, u64 block)
{
	if (timeline->writebacks++ & (BIT_ULL(timeline->thinning) - 1))
		return;
	if (timeline->nr_writes == TIMELINE_WRITES) {
		timeline->nr_writes /= 2;
		timeline->thinning++;
		for (size_t i = 0; i < timeline->nr_writes; i++)
			timeline->writes[i] = timeline->writes[2 * i];
	}
	timeline->writes[timeline->nr_writes++] = (struct timeline_write){ time, block };
}

#endif
