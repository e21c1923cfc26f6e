/* SPDX-License-Identifier: GPL-2.0 */
/* What sim_belady needs to know of the future. */
#ifndef MLC_SIM_BELADY_H
#define MLC_SIM_BELADY_H

#include "sim/sim.h"

#define BELADY_NEVER U32_MAX
#define BELADY_MAX_ACCESSES (U32_MAX - 1)

/*
 * For each access, the number of the next one to its block, or BELADY_NEVER,
 * also if a discard comes first. The caller frees it. Reports and returns NULL
 * if the trace is too long.
 */
u32 *belady_foresee(const struct trace *trace);

/* Gives the next use of the block that is about to be accessed. */
void belady_expect(struct mlc_cache *cache, u32 next_use);

#endif
