/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Readahead for sequential readers.
 *
 * A block that is read ahead is staged: it has a slot and is pinned, but is not
 * resident, and the policy has not heard of it. The read that asks for it is an
 * ordinary miss that finds its data waiting. So readahead works under every
 * policy, evicts nothing, and teaches nothing.
 */
#ifndef MLC_DM_IO_READAHEAD_H
#define MLC_DM_IO_READAHEAD_H

#include "dm/io/io.h"

/* For a read that missed. Reads ahead of it, if it is part of a stream. */
void mlc_readahead(struct mlc_io *io);

/* The I/O has pinned the staged block at @offset. Needs the shard's lock. */
void mlc_readahead_use(struct mlc_io *io, u32 offset);

/* Unstages @slot if it is staged, which may free it. Needs the shard's lock. */
void mlc_readahead_drop(struct mlc_shard *shard, u32 slot);

#endif
