/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The gauge measures the origin from the requests that are sent to it anyway.
 *
 * It fits this model, for reads and for writes apart. A request that has the origin to itself
 * takes latency_ns, and kib_ns for each KiB. With enough requests in flight, the origin finishes
 * one each request_ns, again with kib_ns for each KiB. So depth pays up to latency_ns / request_ns.
 *
 * The latency comes from requests that found the origin idle. The other two come from how much the
 * origin finished while a request was in flight, much as a link's bandwidth does in Cardwell et
 * al., "BBR: Congestion-Based Congestion Control". Until it has seen otherwise, the gauge assumes
 * a slow disk.
 *
 * The caller locks and tells the time. The fields of a speed may be read without the lock.
 */
#ifndef MLC_ENGINE_GAUGE_H
#define MLC_ENGINE_GAUGE_H

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/types.h>

#define MLC_STRETCH_ONE 256U

struct mlc_speed {
	u32 latency_ns;
	u32 request_ns;
	u32 kib_ns;

	/* The latency in company over the latency alone, in units of 1 / MLC_STRETCH_ONE. */
	u32 stretch;
	bool knows_latency;
	bool knows_bytes;
};

/* An amount of work for the origin. */
struct mlc_load {
	u32 requests;
	u32 sectors;
};

/* The reads, or the writes. */
struct mlc_lane {
	struct mlc_speed speed;
	u32 tickets; /* in flight */
	struct mlc_load in_flight;
	struct mlc_load done; /* these wrap round */
	u64 done_ns; /* of the last completion, or of the first request since the lane was idle */
	u64 next_sector;
};

struct mlc_gauge {
	struct mlc_lane reads;
	struct mlc_lane writes;
	u32 max_sectors;
	u32 urgent; /* requests in flight that writeback should make way for */
	u64 urgent_ns; /* when the last of them completed */
	u32 answers; /* completions of any kind, which wrap round */
};

/* What the gauge remembers of one request while it is in flight. */
struct mlc_ticket {
	/* The caller sets these. */
	u32 sectors;
	bool write;
	bool urgent;

	bool alone; /* nothing else was in flight when it was sent */
	bool sequential;
	bool merged; /* it is small and continues one in flight, so the two cost one request */
	u32 company; /* the requests of its lane that were in flight then, itself among them */
	u64 sent_ns;
	u64 since_ns; /* the lane's done_ns and done, when it was sent */
	struct mlc_load since;
};

/* The origin cuts a request that is longer than @max_sectors. */
void mlc_gauge_init(struct mlc_gauge *gauge, u32 max_sectors);
void mlc_gauge_sent(struct mlc_gauge *gauge, struct mlc_ticket *ticket, u64 sector, u64 now_ns);

/* The time that a request took to fail says nothing, and is ignored. */
void mlc_gauge_answered(struct mlc_gauge *gauge, const struct mlc_ticket *ticket, bool failed,
			u64 now_ns);

/* For an urgent request that is neither a read nor a write, and is not timed. */
void mlc_gauge_begin_other(struct mlc_gauge *gauge);
void mlc_gauge_end_other(struct mlc_gauge *gauge, u64 now_ns);

/* How long the origin is occupied by this much work, given enough depth. */
static inline u64 mlc_speed_cost(const struct mlc_speed *speed, u64 requests, u64 sectors)
{
	return requests * READ_ONCE(speed->request_ns) + sectors * READ_ONCE(speed->kib_ns) / 2;
}

/* The number of 4 KiB requests in flight up to which the origin has been seen to get faster. */
static inline u32 mlc_speed_depth(const struct mlc_speed *speed)
{
	u64 alone = READ_ONCE(speed->latency_ns) + mlc_speed_cost(speed, 0, 8);
	u64 each = mlc_speed_cost(speed, 1, 8);

	return max_t(u32, div64_u64(alone + each / 2, each), 1);
}

/* Whether requests have lately been waiting for each other, so that more depth would not pay. */
static inline bool mlc_speed_saturated(const struct mlc_speed *speed)
{
	return READ_ONCE(speed->stretch) > MLC_STRETCH_ONE + MLC_STRETCH_ONE / 8;
}

#endif
