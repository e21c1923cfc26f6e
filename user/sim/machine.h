/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A cache without data: the module's shards, and a count of what they would send to the origin.
 * sim/request.h gives it reads and writes, and sim/dirty.h looks after its dirty blocks.
 *
 * A sector is here what a bit of the engine's masks stands for, an eighth of a block, except in
 * the addresses that come from a trace.
 */
#ifndef MLC_SIM_MACHINE_H
#define MLC_SIM_MACHINE_H

#include "engine/plan.h"
#include "engine/stream.h"
#include "sim/sim.h"

struct machine_page {
	u8 dirty; /* sectors */
	u8 unsent; /* those of them that have not gone to the origin with a neighbour */
	bool listed;
};

struct machine_shard {
	struct mlc_engine engine;
	struct machine_page *pages; /* by slot */

	/* Every dirty slot is listed, so that a flush need not look at the others. */
	u32 *listed;
	u32 nr_listed;
};

struct machine {
	/* All but the sums and the policy's counters. Traffic is in sectors instead of bytes. */
	struct sim_result counts;
	u64 counters_before[MLC_NR_COUNTERS];
	u64 time; /* accesses so far */
	u64 counted_from;

	/* The blocks and the sectors that would follow on from the last ones. */
	u64 next_miss;
	u64 next_written;
	u64 read_end;
	u64 write_end;
	u64 joining; /* the sector at which a writeback would be part of the one before */

	/* The caller may set these. */
	u64 end; /* the time at which to stop */
	u64 due; /* the time at which to call attend(), which returns the next such time */
	u64 (*attend)(void *context);
	void *context;
	const u32 *future; /* for belady */
	struct sim_timeline *timeline;

	enum mlc_mode mode;
	u32 shift; /* a block is 1 << this many of the trace's sectors */
	u32 bypass; /* in blocks */
	u32 readahead;
	bool bridges;
	bool follows_streams; /* it saves time not to, if nothing depends on them */
	u64 volume_sectors;

	int waste;
	struct mlc_model *model;
	s32 params[MLC_MAX_PARAMS];
	u64 *sorted; /* room for all resident blocks */
	u32 nr_shards;
	struct machine_shard shards[MLC_MAX_SHARDS];
	struct mlc_streams streams;
};

/* Returns 0, or reports and returns -1. Free the machine in either case. */
int machine_init(struct machine *machine, const struct sim_config *config, u32 shift);
void machine_free(struct machine *machine);

/* Begins counting afresh. */
void machine_reset_counts(struct machine *machine);
void machine_get_counts(const struct machine *machine, struct sim_result *result);

static inline struct machine_shard *machine_shard_of(struct machine *machine, u64 block)
{
	return &machine->shards[mlc_shard_of(block, machine->nr_shards)];
}

/* The first of these sectors of @block, and the one behind the last. There must be some. */
static inline u64 machine_start_of(u64 block, u8 sectors)
{
	return (block << MLC_MASK_SHIFT) + __ffs64(sectors);
}

static inline u64 machine_end_of(u64 block, u8 sectors)
{
	return (block << MLC_MASK_SHIFT) + (u64)fls(sectors);
}

#endif
