/* SPDX-License-Identifier: GPL-2.0 */
/* A device's gauge and pace (engine/gauge.h, engine/pace.h), with their lock and the clock. */
#ifndef MLC_DM_IO_METER_H
#define MLC_DM_IO_METER_H

#include <linux/ktime.h>
#include <linux/spinlock.h>

#include "engine/pace.h"

struct mlc_meter {
	spinlock_t lock; /* is taken in interrupts, and nests with no other */
	struct mlc_gauge gauge;
	struct mlc_pace pace;
};

void mlc_meter_init(struct mlc_meter *meter, u32 max_sectors, u32 flush_target_ms);
void mlc_meter_set_target(struct mlc_meter *meter, u32 flush_target_ms);

/* For each read or write that goes to the origin. */
void mlc_meter_sent(struct mlc_meter *meter, struct mlc_ticket *ticket, sector_t sector);
void mlc_meter_answered(struct mlc_meter *meter, const struct mlc_ticket *ticket, bool failed);

/* Writeback makes way for a discard as it does for a read. */
void mlc_meter_begin_discard(struct mlc_meter *meter);
void mlc_meter_end_discard(struct mlc_meter *meter);

/* For each writeback. */
u64 mlc_meter_delay(struct mlc_meter *meter, bool pressing);
void mlc_meter_begin_writeback(struct mlc_meter *meter, u32 sectors, bool early);
void mlc_meter_end_writeback(struct mlc_meter *meter, u32 sectors, bool failed);

void mlc_meter_begin_flush(struct mlc_meter *meter, u64 since_ns);
void mlc_meter_end_flush(struct mlc_meter *meter, bool shared);

/* Whether there is budget for another write, which may overdraw it if it is @light. */
static inline bool mlc_meter_affords(struct mlc_meter *meter, u64 backlog_ns, bool light)
{
	u64 now = ktime_to_ns(ktime_get_coarse());

	return backlog_ns < mlc_pace_budget(&meter->pace, now) ||
	       (light && mlc_pace_overdraw(&meter->pace, &meter->gauge, backlog_ns, now));
}

#endif
