// SPDX-License-Identifier: GPL-2.0
#include "engine/pace.h"

/* Writeback's share of a saturated origin that others are using is one in this many. */
#define SHARE 8U

#define MAX_IN_FLIGHT 512U

/* On a fast origin, this much work in flight covers the time that it takes to send more. */
#define MIN_WINDOW_NS 500000U

/* Timers may be this late. */
#define TIMER_SLACK_NS 10000000ULL

static u64 since(u64 then_ns, u64 now_ns)
{
	return now_ns > then_ns ? now_ns - then_ns : 0;
}

u64 mlc_pace_budget(const struct mlc_pace *pace, u64 now_ns)
{
	u64 budget = READ_ONCE(pace->target_ns) / 2;
	u64 flush_ns = READ_ONCE(pace->flush_ns);
	u64 debt = since(now_ns, READ_ONCE(pace->debt_ns)) / SHARE;

	if (!budget)
		return U64_MAX;
	/* A flush that is still waiting will be charged for this much at least. */
	if (flush_ns)
		debt += since(flush_ns, now_ns);
	return budget - min(debt, budget);
}

bool mlc_pace_overdraw(struct mlc_pace *pace, const struct mlc_gauge *gauge, u64 backlog_ns,
		       u64 now_ns)
{
	bool seldom = now_ns >= READ_ONCE(pace->overdraw_ns);

	/* Writeback does at least two writes in this time, so that these cannot pile up. */
	WRITE_ONCE(pace->overdraw_ns,
		   now_ns + 2 * mlc_speed_cost(&gauge->writes.speed, SHARE, 8ULL * SHARE));
	return seldom && backlog_ns / 2 < mlc_pace_budget(pace, now_ns);
}

/* The debt has a limit, so that an origin that once hung does not keep the budget away for long. */
static void charge(struct mlc_pace *pace, u64 from_ns, u64 cost_ns, u64 now_ns)
{
	u64 paid_ns = max(pace->debt_ns, from_ns) + SHARE * cost_ns;

	WRITE_ONCE(pace->debt_ns, min(paid_ns, now_ns + SHARE * pace->target_ns));
}

static u64 cost_of(const struct mlc_lane *lane, const struct mlc_load *load)
{
	return mlc_speed_cost(&lane->speed, load->requests, load->sectors);
}

/* Writes that never found the origin idle cannot tell that they wait, but busy readers can. */
static bool saturated(const struct mlc_gauge *gauge)
{
	return mlc_speed_saturated(&gauge->writes.speed) ||
	       (gauge->reads.tickets && mlc_speed_saturated(&gauge->reads.speed));
}

/* The work in flight that keeps the origin just busy. */
static u64 full_window(const struct mlc_gauge *gauge)
{
	return max(gauge->writes.speed.latency_ns, MIN_WINDOW_NS);
}

/* Allows a write if the work in flight, and half of a small one more, stays within @window_ns. */
static u64 within(const struct mlc_pace *pace, const struct mlc_gauge *gauge, u64 window_ns)
{
	u64 cost = cost_of(&gauge->writes, &pace->in_flight) + gauge->writes.speed.request_ns / 2;

	return !pace->in_flight.requests || cost < window_ns ? 0 : MLC_PACE_FULL;
}

/* When others will have left the origin alone for long enough to call it idle. */
static u64 idle_at(const struct mlc_gauge *gauge, u64 now_ns)
{
	return (gauge->urgent ? now_ns : gauge->urgent_ns) + SHARE * full_window(gauge);
}

/* Somebody waits, so writeback keeps twice as much in flight as all the others together. */
static u64 delay_in_a_hurry(const struct mlc_pace *pace, const struct mlc_gauge *gauge, u64 now_ns)
{
	u64 window = full_window(gauge);
	u64 all = cost_of(&gauge->reads, &gauge->reads.in_flight) +
		  cost_of(&gauge->writes, &gauge->writes.in_flight);
	u64 own = cost_of(&gauge->writes, &pace->in_flight);

	if (pace->flush_ns && pace->target_ns &&
	    since(pace->flush_ns, now_ns) > pace->target_ns / 2)
		return 0;
	/* The gauge learns nothing from failures, each of which may take long. */
	if (pace->in_flight.requests < 2 || pace->failing)
		return 0;
	if (now_ns >= idle_at(gauge, now_ns))
		window *= saturated(gauge) ? 2 : 8;
	else
		window = saturated(gauge) ? window + window / SHARE : 3 * window;
	return within(pace, gauge, max(window, 2 * (all - min(own, all))));
}

u64 mlc_pace_delay(const struct mlc_pace *pace, const struct mlc_gauge *gauge, bool pressing,
		   u64 now_ns)
{
	u64 window = full_window(gauge), idle_ns = idle_at(gauge, now_ns);

	if (pace->in_flight.requests >= MAX_IN_FLIGHT)
		return MLC_PACE_FULL;
	if (pressing || pace->flush_ns)
		return delay_in_a_hurry(pace, gauge, now_ns);
	/* Going past the known depth finds out whether there is more. Among others it goes gently. */
	if (!saturated(gauge))
		return within(pace, gauge,
			      window + window / (now_ns < idle_ns ? SHARE : 1) +
				      mlc_speed_cost(&gauge->writes.speed, 1, 8));
	if (now_ns >= idle_ns)
		return within(pace, gauge, window);
	if (pace->next_ns > now_ns)
		return min(pace->next_ns, idle_ns) - now_ns;
	return within(pace, gauge, window / 4);
}

void mlc_pace_sent(struct mlc_pace *pace, const struct mlc_gauge *gauge, u32 sectors, bool early,
		   u64 now_ns)
{
	u64 cost = mlc_speed_cost(&gauge->writes.speed, 1, sectors);

	pace->in_flight.requests++;
	pace->in_flight.sectors += sectors;
	pace->next_ns = clamp(pace->next_ns, since(TIMER_SLACK_NS, now_ns), now_ns) + SHARE * cost;
	if (early && now_ns < idle_at(gauge, now_ns))
		charge(pace, now_ns, cost, now_ns);
}

void mlc_pace_answered(struct mlc_pace *pace, u32 sectors, bool failed)
{
	pace->failing = failed;
	pace->in_flight.requests--;
	pace->in_flight.sectors -= sectors;
}

void mlc_pace_begin_flush(struct mlc_pace *pace, const struct mlc_gauge *gauge, u64 since_ns)
{
	WRITE_ONCE(pace->flush_ns, max_t(u64, since_ns, 1));
	WRITE_ONCE(pace->throttled, gauge->writes.tickets > pace->in_flight.requests);
}

/*
 * A program that flushes its own writes, with nobody else about, only spends the time that it saved
 * on them. Among others, it has still saved the latency of its last write, unless writes are going
 * through.
 */
void mlc_pace_end_flush(struct mlc_pace *pace, const struct mlc_gauge *gauge, bool shared,
			u64 now_ns)
{
	u64 began_ns = pace->flush_ns, took_ns = since(began_ns, now_ns);
	/* Time in which an earlier flush was waiting too has been dealt with. */
	u64 from_ns = max(began_ns, pace->flushed_ns);

	if (!began_ns)
		return;
	if (!READ_ONCE(pace->throttled))
		took_ns = since(gauge->writes.speed.latency_ns, took_ns);
	if (READ_ONCE(pace->throttled) || shared || gauge->urgent || gauge->urgent_ns > began_ns)
		charge(pace, from_ns, min(took_ns, since(from_ns, now_ns)), now_ns);
	pace->flushed_ns = now_ns;
	WRITE_ONCE(pace->flush_ns, 0);
}
