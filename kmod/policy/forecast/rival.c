// SPDX-License-Identifier: GPL-2.0
#include "policy/forecast/rival.h"

#define ONE_HIT 32

/*
 * When both miss, LRU's lead shrinks a little. Keeping old blocks takes time to pay, and the model
 * would otherwise never get to try again.
 */
#define FORGIVEN 1

/* Our own lead may be this many times LRU's, so that one burst does not undo a good record. */
#define CREDIT 16

/* The clock moves at most a turn between accesses, and must not lap the ring of periods. */
#define STEPS (FC_TURN / FC_PERIOD)
#define LONGEST (FC_PERIODS * FC_PERIOD - 2 * FC_TURN)

void fc_rival_init(struct fc_rival *rival, u32 capacity)
{
	rival->capacity = capacity;
	rival->limit = (s32)min(capacity / 64 + 8, U32_MAX / FC_FULL_FAVOUR / ONE_HIT) * ONE_HIT;
}

static u32 *period_of(struct fc_rival *rival, u32 time)
{
	return &rival->blocks[time / FC_PERIOD % FC_PERIODS];
}

static void score(struct fc_rival *rival, s32 points)
{
	rival->lead = clamp_t(s32, rival->lead + points, -CREDIT * rival->limit, rival->limit);
	rival->favour = rival->lead > 0 ? (u32)rival->lead * FC_FULL_FAVOUR / (u32)rival->limit : 0;
}

/* Drops the periods that LRU would have evicted whole. */
static void evict(struct fc_rival *rival, u32 now)
{
	for (u32 step = 0; step < STEPS; step++) {
		u32 *oldest = period_of(rival, rival->since);

		if (rival->held - *oldest < rival->capacity && now - rival->since < LONGEST)
			return;
		rival->held -= *oldest;
		*oldest = 0;
		rival->since += FC_PERIOD;
	}
}

void fc_rival_access(struct fc_rival *rival, u32 now, u32 age, bool hit)
{
	u32 *last = period_of(rival, now - age);
	bool held = fc_rival_holds(rival, now, age) && *last;

	*last -= held;
	rival->held += !held;
	++*period_of(rival, now);
	evict(rival, now);
	if (held != hit)
		score(rival, held ? ONE_HIT : -ONE_HIT);
	else if (rival->lead > 0 && !hit)
		score(rival, -FORGIVEN);
}
