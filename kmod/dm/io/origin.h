/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sends one round of an I/O to the origin, in as few bios as its sectors allow.
 *
 * Sectors are added in rising order, from the cache's pages or the request's
 * own. Each bio is submitted before the next is allocated, so the bio set's
 * reserve is enough to make progress.
 */
#ifndef MLC_DM_IO_ORIGIN_H
#define MLC_DM_IO_ORIGIN_H

#include "dm/io/io.h"

struct mlc_batch {
	struct mlc_io *io;
	struct bio *bio; /* being filled */
	blk_opf_t opf;
};

void mlc_batch_begin(struct mlc_batch *batch, struct mlc_io *io, blk_opf_t opf);

/* Adds @sectors, a mask, of the cache's page for the block at @offset. */
void mlc_batch_add_cached(struct mlc_batch *batch, u32 offset, u8 sectors);

/* Adds the request's own data for the block at @offset, which is at @iter, and moves @iter on. */
void mlc_batch_add_uncached(struct mlc_batch *batch, u32 offset, struct bvec_iter *iter);

/* Submits what has been added so far. */
void mlc_batch_submit(struct mlc_batch *batch);

/* Returns true if all is answered. If not, the I/O is no longer the caller's. */
bool mlc_batch_end(struct mlc_batch *batch);

#endif
