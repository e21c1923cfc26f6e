/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Whether a write may be absorbed: completed once it is in the cache. One that may not goes through
 * to the origin, in the submitter's context, as it would without the cache. It never waits for
 * writeback, so a writer is held back by the origin's own queue and by nothing else.
 */
#ifndef MLC_DM_IO_ABSORB_H
#define MLC_DM_IO_ABSORB_H

#include "dm/io/io.h"

/*
 * For a write whose blocks have been looked up. Whatever it returns, the I/O may have become a user
 * of its owner. Needs the shard's lock.
 */
bool mlc_may_absorb(struct mlc_io *io);

/*
 * For a write that is to be absorbed, between its accesses and the commit. If it is small, blocks
 * that the policy has declined get spare slots, where they linger as if they had been evicted.
 */
void mlc_absorb_declined(struct mlc_io *io);

/* For a write that goes through, when it is planned and when it is settled. */
void mlc_absorb_note_through(struct mlc_io *io);
void mlc_absorb_note_done(struct mlc_io *io, bool failed);

#endif
