/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the core and the policies are told about one access to one block.
 *
 * A request is one access to each block that it touches, in rising order.
 * The module and the simulator both describe it with mlc_access_of(), so a
 * policy sees the same in either.
 */
#ifndef MLC_CORE_ACCESS_H
#define MLC_CORE_ACCESS_H

#include <linux/kernel.h>
#include <linux/types.h>

enum mlc_access_flags {
	MLC_WRITE = 1 << 0,
	MLC_META = 1 << 1, /* file system metadata */
	MLC_READAHEAD = 1 << 2, /* the submitter marked it as speculative */
	MLC_SYNC = 1 << 3,
	MLC_PARTIAL_HEAD = 1 << 4, /* the request starts inside this block */
	MLC_PARTIAL_TAIL = 1 << 5, /* the request ends inside this block */
	MLC_DIRTIES = 1 << 6, /* a write that will stay in the cache */
	MLC_NO_ADMIT = 1 << 7, /* a miss is not cached and the policy is not told */
	MLC_PREFETCH = 1 << 8, /* the cache's own readahead: nobody asked for it yet */
	MLC_ADOPTED = 1 << 9, /* insert() only: taken over from another cache */
};

enum mlc_mode { MLC_WRITETHROUGH, MLC_WRITEBACK, MLC_WRITEAROUND, MLC_NR_MODES };

/* Requests are cut at multiples of this many blocks, which also choose the shard. */
#define MLC_EXTENT_SHIFT 8
#define MLC_EXTENT_BLOCKS (1U << MLC_EXTENT_SHIFT)

/* A request, or the part of one that lies in one extent. */
struct mlc_span {
	u64 first; /* block */
	u32 blocks;
	u32 run; /* blocks of sequential I/O that led up to it, from mlc_stream_note() */
	u32 flags; /* enum mlc_access_flags */
};

struct mlc_access {
	u64 block;
	u32 blocks; /* length of the span */
	u32 offset; /* of this block in the span */
	u32 run;
	u32 flags;
};

static inline struct mlc_access mlc_access_of(const struct mlc_span *span, u32 offset)
{
	struct mlc_access access = {
		.block = span->first + offset,
		.blocks = span->blocks,
		.offset = offset,
		.run = span->run,
		.flags = span->flags,
	};

	if (offset)
		access.flags &= ~(u32)MLC_PARTIAL_HEAD;
	if (offset + 1 < span->blocks)
		access.flags &= ~(u32)MLC_PARTIAL_TAIL;
	return access;
}

/* Returns the flags of a write in @mode. A write with @fua never stays dirty. */
static inline u32 mlc_write_flags(enum mlc_mode mode, bool fua)
{
	if (mode == MLC_WRITEAROUND)
		return MLC_WRITE | MLC_NO_ADMIT;
	return mode == MLC_WRITEBACK && !fua ? MLC_WRITE | MLC_DIRTIES : MLC_WRITE;
}

extern const char *const mlc_mode_names[MLC_NR_MODES];

/* Returns the mode, or -EINVAL. */
int mlc_mode_find(const char *name);

#endif
