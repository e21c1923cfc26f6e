/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps score against LRU, as a guard for when the load changes faster than the
 * model learns.
 *
 * LRU holds the blocks that were accessed since some time. Counting blocks by
 * the period of their last access finds that time with no list, and so tells
 * which accesses LRU would have hit. While LRU leads, its blocks are favoured.
 */
#ifndef MLC_FORECAST_RIVAL_H
#define MLC_FORECAST_RIVAL_H

#include "policy/forecast/age.h"

#define FC_PERIOD (FC_TURN / 16)
#define FC_PERIODS 1024U

#define FC_UNKNOWN_AGE U32_MAX

/* The favour has this value when LRU's lead is at its limit, and is 0 when LRU does not lead. */
#define FC_FULL_FAVOUR 256U

struct fc_rival {
	u32 capacity;
	u32 since; /* the start of the oldest period whose blocks LRU holds */
	u32 held; /* the sum of @blocks */
	s32 lead; /* LRU's hits less ours, in 32nds */
	s32 limit; /* of the lead */
	u32 favour; /* how strongly the hand prefers to keep LRU's blocks */
	u32 blocks[FC_PERIODS]; /* how many were last accessed in each period; a ring */
};

void fc_rival_init(struct fc_rival *rival, u32 capacity);

/* Returns whether LRU would hold a block that was last accessed @age before @now. */
static inline bool fc_rival_holds(const struct fc_rival *rival, u32 now, u32 age)
{
	return age <= now - rival->since;
}

/* Notes an access to a block of that @age, and whether it was a @hit in the real cache. */
void fc_rival_access(struct fc_rival *rival, u32 now, u32 age, bool hit);

#endif
