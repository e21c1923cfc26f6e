/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Readahead for sequential readers.
 *
 * A block that is read ahead is staged: it has a slot, but is not resident, and the policy has not
 * heard of it. The read that asks for it is an ordinary miss that finds its data waiting. So
 * readahead works under every policy, evicts nothing and teaches nothing. Staged blocks wait in a
 * ring, from which newer ones push them out.
 */
#ifndef MLC_ENGINE_STAGE_H
#define MLC_ENGINE_STAGE_H

#include "engine/plan.h"

/*
 * How many blocks to read ahead, from the end of a read whose last plan is @plan, which has been
 * committed. The window is at most @limit blocks, and up to two are kept ahead of the reader.
 */
u32 mlc_stage_reach(const struct mlc_engine *engine, const struct mlc_plan *plan, u32 limit);

/*
 * Starts a plan for blocks @first up to @end, which lie in one extent, less any at the front that
 * are here already. Returns false if that leaves none.
 */
bool mlc_stage_look(const struct mlc_engine *engine, struct mlc_plan *plan, u64 first, u64 end);

/*
 * Stages the absent blocks of that plan and commits it. Only the sectors @last of its last block
 * exist. It is then carried out as a read is, and settled with mlc_stage_settle().
 */
void mlc_stage_commit(struct mlc_engine *engine, struct mlc_plan *plan, u8 last);
void mlc_stage_settle(struct mlc_engine *engine, const struct mlc_plan *plan, bool failed);

/* Notes that a staged block was asked for, which lets the window grow again. */
void mlc_stage_note_use(struct mlc_engine *engine);

#endif
