/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A store is what a shard holds: an engine with its slots, and buffers for their data. The shard's
 * lock guards it all. dm/memory makes stores and replaces them.
 *
 * A dirty victim lingers in its slot until it has been written, and a staged block waits in one.
 * So there are more slots than the capacity, and a few more buffers. A slot takes a buffer when it
 * first needs one, and gives it back when it is freed. While many victims linger, the buffers may
 * run out. A block that is admitted then stays empty, and its requests go to the origin. That way
 * no request waits for writeback, and the policy's choices do not depend on the origin's speed.
 */
#ifndef MLC_DM_IO_STORE_H
#define MLC_DM_IO_STORE_H

#include "dm/io/buffer.h"
#include "engine/engine.h"
#include "lib/tree.h"

/* Where a dirty page is on its way to the origin. The first few are trees in block order. */
enum mlc_place {
	MLC_QUEUED,
	MLC_EVICTED, /* it lingers, and its buffer is needed */
	MLC_AWAITED, /* a discard waits for it */
	MLC_PARKED, /* its writeback failed, and it waits to be tried again */
	MLC_NR_TREES,
	MLC_CLAIMED = MLC_NR_TREES, /* by a writeback that waits for its range */
	MLC_WRITING,
};

/* The data of one slot. All but the first two fields have a meaning only while it is dirty. */
struct mlc_page {
	struct mlc_buffer *buffer; /* NULL only if no sector is valid */
	u8 dirty; /* a bit for each sector, all of which are valid */
	u8 turn; /* see dm/io/turn.h */
	u16 owner : 6; /* see dm/io/owner.h */
	u16 place : 3; /* enum mlc_place */
	u16 failed : 1; /* a writeback of it has failed */
	u16 awaited : 1; /* by a discard, wherever it is */
	u32 epoch; /* the shard's, when it became dirty */
};

struct mlc_store {
	struct mlc_engine engine;
	struct mlc_page *pages; /* by slot */
	struct mlc_pool unused;
	u32 buffers; /* in slots or unused */
	u32 room; /* the buffers that it needs without readahead, and the most that may be dirty */
	struct mlc_tree trees[MLC_NR_TREES];
};

#endif
