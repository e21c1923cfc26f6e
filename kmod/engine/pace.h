/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The pace of writeback: how much may be dirty, and when the next write may be sent. Both follow
 * the gauge, and serve two promises.
 *
 * A flush waits at most about flush_target_ms. So the dirty data may cost the origin half of that
 * time, which is the budget, as the flush may have to share the origin with others.
 *
 * Nobody is much slower than without the cache. So while others use a saturated origin, writeback
 * takes an eighth of its time. Writeback that cannot wait and takes more, as a flush does, runs up
 * a debt. The debt lowers the budget until it is paid off, at that same eighth. With no budget
 * left, writes go through to the origin, as they would without the cache.
 *
 * The caller locks, with the gauge's lock. The first three functions may be called without it.
 */
#ifndef MLC_ENGINE_PACE_H
#define MLC_ENGINE_PACE_H

#include "engine/gauge.h"

/* From mlc_pace_delay(): not before one of the writes in flight has completed. */
#define MLC_PACE_FULL U64_MAX

struct mlc_pace {
	u64 target_ns; /* flush_target_ms, or 0 for none; the caller sets it */
	struct mlc_load in_flight;
	bool failing; /* the last write has failed */
	u64 next_ns; /* when writeback may next take its share */
	u64 flush_ns; /* when the flush came that has waited longest, or 0 */
	u64 flushed_ns; /* when the last one ended */
	u64 debt_ns; /* when the debt will have been paid off */
	u64 overdraw_ns; /* when the budget may next be overdrawn; a race for it does no harm */

	/* A write went through during that flush. The caller sets this, and needs no lock for it. */
	bool throttled;
};

/* What the dirty data may cost the origin now, or U64_MAX. */
u64 mlc_pace_budget(const struct mlc_pace *pace, u64 now_ns);

/*
 * Whether a small write may be absorbed although the @backlog_ns has used up the budget. It may if
 * none has asked for a while, so that an occasional write need not queue behind a copy that keeps
 * the budget full.
 */
bool mlc_pace_overdraw(struct mlc_pace *pace, const struct mlc_gauge *gauge, u64 backlog_ns,
		       u64 now_ns);

/* Whether a flush is waiting while others use the origin. */
static inline bool mlc_pace_competes(const struct mlc_pace *pace, const struct mlc_gauge *gauge)
{
	return READ_ONCE(pace->flush_ns) &&
	       (READ_ONCE(pace->throttled) || READ_ONCE(gauge->urgent));
}

/* How long the next write must wait. It is @pressing if a request is held up until it is done. */
u64 mlc_pace_delay(const struct mlc_pace *pace, const struct mlc_gauge *gauge, bool pressing,
		   u64 now_ns);

/* A write that only its being pressing has allowed is @early. */
void mlc_pace_sent(struct mlc_pace *pace, const struct mlc_gauge *gauge, u32 sectors, bool early,
		   u64 now_ns);
void mlc_pace_answered(struct mlc_pace *pace, u32 sectors, bool failed);

/* A flush that came at @since_ns is now the oldest. */
void mlc_pace_begin_flush(struct mlc_pace *pace, const struct mlc_gauge *gauge, u64 since_ns);

/* A flush is @shared if writes were absorbed while it waited. */
void mlc_pace_end_flush(struct mlc_pace *pace, const struct mlc_gauge *gauge, bool shared,
			u64 now_ns);

#endif
