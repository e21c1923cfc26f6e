// SPDX-License-Identifier: GPL-2.0
#include <linux/math64.h>

#include "engine/gauge.h"

/* What is assumed at first: 10 ms, no depth, and 100 MB a second. */
#define FIRST_LATENCY_NS 10000000U
#define FIRST_KIB_NS 10000U

#define MAX_NS 2000000000U

/* Requests of this size or more tell the time for a byte. Smaller ones tell that for a request. */
#define LARGE_SECTORS 128U

/* One sample counts as at most this many times the estimate, since the origin may have hung. */
#define OUTLIER 8

/* A completed request, and all that its lane completed while it was in flight. */
struct sample {
	const struct mlc_ticket *ticket;
	u64 latency_ns;
	u64 period_ns;
	struct mlc_load done;
};

static void set_ns(u32 *estimate, u64 ns)
{
	WRITE_ONCE(*estimate, (u32)clamp_t(u64, ns, 1, MAX_NS));
}

/* Moves half the way to a faster sample, and a quarter of the way to a slower one. */
static void follow(u32 *estimate, u64 ns)
{
	u64 old = *estimate;

	if (ns < old)
		set_ns(estimate, (old + ns) / 2);
	else
		set_ns(estimate, old + (min(ns, OUTLIER * old) - old + 3) / 4);
}

/* For a sample that is only an upper bound. */
static void follow_down(u32 *estimate, u64 ns)
{
	if (ns < *estimate)
		follow(estimate, ns);
}

/* Changes the latency and keeps the depth. A first sample is taken as it is. */
static void learn_latency(struct mlc_speed *speed, u64 ns, bool first)
{
	u32 old = speed->latency_ns;

	if (first)
		set_ns(&speed->latency_ns, min_t(u64, ns, OUTLIER * (u64)old));
	else
		follow(&speed->latency_ns, ns);
	set_ns(&speed->request_ns, div_u64((u64)speed->request_ns * speed->latency_ns, old));
}

/* What is left of @ns without the time for the bytes, which is not trusted with more than half. */
static u64 without_bytes(const struct mlc_speed *speed, u64 ns, u32 sectors)
{
	u32 kib_ns = speed->knows_bytes ? speed->kib_ns : min(speed->kib_ns, FIRST_KIB_NS);

	return ns - min((u64)sectors * kib_ns / 2, ns / 2);
}

static u64 time_for_requests(const struct mlc_speed *speed, u32 requests)
{
	return max_t(u64, speed->latency_ns, mlc_speed_cost(speed, requests, 0));
}

/* Requests that end in batches make a period look busier than the origin can keep up. */
static u64 time_for_each(u64 period_ns, const struct sample *sample)
{
	return div_u64(period_ns, min(sample->done.requests, sample->ticket->company));
}

static void learn_from_small(struct mlc_speed *speed, const struct sample *sample)
{
	u64 latency = without_bytes(speed, sample->latency_ns, sample->ticket->sectors);
	u64 period = without_bytes(speed, sample->period_ns, sample->done.sectors);
	u64 each = time_for_each(period, sample);
	u64 expected;

	/* A disk does not seek for a sequential request, so a quick one proves nothing. */
	if (sample->ticket->sequential && latency < min(speed->latency_ns, FIRST_LATENCY_NS))
		return;
	if (sample->ticket->alone) {
		learn_latency(speed, latency, !speed->knows_latency);
		WRITE_ONCE(speed->knows_latency, true);
	} else if (latency < speed->latency_ns / (speed->knows_latency ? 2 : 1)) {
		learn_latency(speed, latency, !speed->knows_latency);
	}

	/* A shallow load uses less than the origin can give, and that is no sign of slowness. */
	expected = time_for_requests(speed, sample->done.requests);
	if (each < speed->request_ns)
		follow(&speed->request_ns, each);
	else if (period > expected + expected / 8)
		follow(&speed->request_ns,
		       div64_u64(min(period, 2 * expected), div_u64(expected, speed->request_ns)));
	follow_down(&speed->kib_ns, div_u64(2 * sample->period_ns, sample->done.sectors));
}

static void learn_from_large(struct mlc_speed *speed, const struct sample *sample)
{
	u64 period = sample->period_ns, fixed;

	if (sample->latency_ns < speed->latency_ns && !sample->ticket->sequential)
		learn_latency(speed, sample->latency_ns, false);
	if (sample->done.requests > 1 && !sample->ticket->sequential)
		follow_down(&speed->request_ns, time_for_each(period, sample));

	/* Where the requests' share is a guess, it is safer to blame the bytes. */
	fixed = time_for_requests(speed, sample->done.requests);
	if (!speed->knows_latency || (fixed > period && sample->ticket->sequential))
		fixed = min(fixed, period / 2);
	follow(&speed->kib_ns, div_u64(2 * (period - min(fixed, period)), sample->done.sectors));
	WRITE_ONCE(speed->knows_bytes, true);
}

static void learn_stretch(struct mlc_speed *speed, const struct sample *sample)
{
	u64 alone = speed->latency_ns + mlc_speed_cost(speed, 0, sample->ticket->sectors);
	u32 stretch = (u32)div64_u64(min(sample->latency_ns, 4 * alone) * MLC_STRETCH_ONE, alone);

	/* Old signs of saturation fade, so that more depth is tried again now and then. */
	if (sample->ticket->alone)
		WRITE_ONCE(speed->stretch, (63 * speed->stretch + MLC_STRETCH_ONE) / 64);
	else
		WRITE_ONCE(speed->stretch, (7 * speed->stretch + stretch) / 8);
}

static void learn(struct mlc_speed *speed, const struct sample *sample)
{
	if (sample->done.sectors / max(sample->done.requests, 1U) >= LARGE_SECTORS)
		learn_from_large(speed, sample);
	else if (!sample->ticket->merged)
		learn_from_small(speed, sample);
	if (!sample->ticket->merged)
		learn_stretch(speed, sample);
}

/* Writes may be far slower than reads, but an origin that is slow to read will be slow to write. */
static void guess_writes(struct mlc_gauge *gauge)
{
	struct mlc_speed *writes = &gauge->writes.speed;
	u32 latency = gauge->reads.speed.latency_ns;

	if (!writes->knows_latency && !gauge->writes.done.sectors) {
		set_ns(&writes->latency_ns, max(latency, FIRST_LATENCY_NS));
		set_ns(&writes->request_ns, writes->latency_ns);
	}
}

/* A long write costs at least the requests that it is cut into. */
static void guess_bytes(struct mlc_gauge *gauge)
{
	struct mlc_speed *writes = &gauge->writes.speed;

	if (!writes->knows_bytes)
		set_ns(&writes->kib_ns, max(min(writes->kib_ns, FIRST_KIB_NS),
					    2 * writes->request_ns / gauge->max_sectors));
}

void mlc_gauge_init(struct mlc_gauge *gauge, u32 max_sectors)
{
	const struct mlc_lane lane = {
		.speed.latency_ns = FIRST_LATENCY_NS,
		.speed.request_ns = FIRST_LATENCY_NS,
		.speed.kib_ns = FIRST_KIB_NS,
		.speed.stretch = MLC_STRETCH_ONE,
		.next_sector = U64_MAX,
	};

	*gauge = (struct mlc_gauge){ .reads = lane, .writes = lane };
	gauge->max_sectors = max(max_sectors, LARGE_SECTORS);
	guess_bytes(gauge);
}

void mlc_gauge_sent(struct mlc_gauge *gauge, struct mlc_ticket *ticket, u64 sector, u64 now_ns)
{
	struct mlc_lane *lane = ticket->write ? &gauge->writes : &gauge->reads;

	if (!lane->tickets)
		lane->done_ns = now_ns;
	ticket->alone = !gauge->reads.tickets && !gauge->writes.tickets && !gauge->urgent;
	ticket->sequential = sector == lane->next_sector;
	ticket->merged = ticket->sequential && lane->tickets && ticket->sectors < LARGE_SECTORS;
	ticket->sent_ns = now_ns;
	ticket->since_ns = lane->done_ns;
	ticket->since = lane->done;

	lane->next_sector = sector + ticket->sectors;
	lane->tickets++;
	lane->in_flight.requests += !ticket->merged;
	lane->in_flight.sectors += ticket->sectors;
	ticket->company = max(lane->in_flight.requests, 1U);
	gauge->urgent += ticket->urgent;
}

void mlc_gauge_begin_other(struct mlc_gauge *gauge)
{
	gauge->urgent++;
}

void mlc_gauge_end_other(struct mlc_gauge *gauge, u64 now_ns)
{
	gauge->urgent--;
	gauge->urgent_ns = now_ns;
}

void mlc_gauge_answered(struct mlc_gauge *gauge, const struct mlc_ticket *ticket, bool failed,
			u64 now_ns)
{
	struct mlc_lane *lane = ticket->write ? &gauge->writes : &gauge->reads;
	struct sample sample = { .ticket = ticket };

	now_ns = max(now_ns, max(ticket->sent_ns, lane->done_ns));
	WRITE_ONCE(gauge->answers, gauge->answers + 1);
	lane->tickets--;
	lane->in_flight.requests -= !ticket->merged;
	lane->in_flight.sectors -= ticket->sectors;
	if (ticket->urgent)
		mlc_gauge_end_other(gauge, now_ns);
	if (failed)
		return;

	lane->done.requests += !ticket->merged;
	lane->done.sectors += ticket->sectors;
	lane->done_ns = now_ns;
	sample.latency_ns = now_ns - ticket->sent_ns;
	sample.period_ns = now_ns - min(ticket->since_ns, ticket->sent_ns);
	sample.done.requests =
		max_t(u32, lane->done.requests - ticket->since.requests, !ticket->merged);
	sample.done.sectors = max(lane->done.sectors - ticket->since.sectors, 1U);
	learn(&lane->speed, &sample);
	if (!ticket->write)
		guess_writes(gauge);
	guess_bytes(gauge);
}
