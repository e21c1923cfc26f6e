/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A cache without data: the module's shards, and a count of what they would
 * send to the origin. It knows nothing of traces.
 */
#ifndef MLC_SIM_MACHINE_H
#define MLC_SIM_MACHINE_H

#include "sim/sim.h"
#include "sim/walk.h"
#include "core/settings.h"

struct machine_shard {
	struct mlc_cache *cache;

	/* Every dirty slot is listed, so that a flush need not look at the others. */
	u32 *listed;
	u32 nr_listed;
	bool *is_listed;
};

struct machine {
	struct sim_result counts; /* all but the sums and the policy's counters */
	u64 time; /* accesses so far */
	u64 next_read; /* the blocks that would follow on from the last ones */
	u64 next_write;
	const u32 *future; /* for belady */
	struct sim_timeline *timeline; /* optional */
	u64 counters_before[MLC_NR_COUNTERS];

	struct mlc_model *model;
	s32 params[MLC_MAX_PARAMS];
	u64 *sorted; /* room for all resident blocks */
	u32 nr_shards;
	struct machine_shard shards[MLC_MAX_SHARDS];
};

/* Returns 0, or reports and returns -1. Free the machine in either case. */
int machine_init(struct machine *machine, const struct sim_config *config);
void machine_free(struct machine *machine);

/* Accesses the blocks of @span from @offset up to @end. */
void machine_access(struct machine *machine, const struct mlc_span *span, u32 offset, u32 end);

/* The same for whole spans, and faster. All @steps are reads or writes. */
void machine_access_all(struct machine *machine, const struct sim_step *steps, u32 count);

void machine_discard(struct machine *machine, u64 first, u64 blocks);
void machine_flush(struct machine *machine);

/* Begins counting afresh. */
void machine_reset_counts(struct machine *machine);
void machine_get_counts(const struct machine *machine, struct sim_result *result);

/* As that, with what is left dirty. The machine is then of no further use. */
void machine_finish(struct machine *machine, struct sim_result *result);

#endif
