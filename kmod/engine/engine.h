/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The request engine decides what a read or a write does: which of its blocks are cached, and
 * which sectors go to the origin or come from it. The module makes bios of those decisions and the
 * simulator counts them, so the two cannot disagree.
 *
 * These words are used throughout:
 *
 *  - A span is the part of a request that lies in one extent (engine/stream.h).
 *  - A plan is what the engine decides for one span (engine/plan.h).
 *  - A run is a stretch of neighbouring sectors in a plan, and is one request to the origin.
 *  - A sector is valid if the cache holds its data. A fill is a read that makes sectors valid.
 *  - A block is staged if it was read ahead and nobody has asked for it yet (engine/stage.h).
 *
 * A mask has a bit for each of a block's eight sectors. Where the simulator is given another size
 * of block, a bit stands for an eighth of the block.
 *
 * Like the core, the engine takes no locks, does no I/O and allocates only when it is made. There
 * is one for each shard, and the caller locks it.
 */
#ifndef MLC_ENGINE_ENGINE_H
#define MLC_ENGINE_ENGINE_H

#include "core/cache.h"
#include "core/settings.h"

struct mlc_engine {
	struct mlc_cache *cache;

	/*
	 * Optional, and set by the caller. It gives a slot that has no valid sector somewhere to
	 * keep data, and gets cache->context. If it fails, the block stays resident but empty, and
	 * this request goes to the origin for it.
	 */
	bool (*provide)(void *context, u32 slot);

	u64 *stage; /* a ring of the blocks that were staged last, each plus one */
	u32 stage_size;
	u32 stage_next;
	int *waste; /* how badly readahead has done lately; the shards of a device share it */
};

/*
 * Makes the engine and its core. If @waste is not NULL, the core gets further spare slots for
 * readahead. Returns 0 or -ENOMEM.
 */
int mlc_engine_init(struct mlc_engine *engine, const struct mlc_config *config, int *waste);

/* Accepts a zeroed engine. */
void mlc_engine_free(struct mlc_engine *engine);

/* Forgets these sectors of a block. When all go and none is dirty, the block leaves the cache. */
void mlc_engine_forget(struct mlc_engine *engine, u32 slot, u8 sectors);

/*
 * Turns a setting in KiB into blocks of 1 << @shift sectors. One that is a threshold rounds @up,
 * and one that is a ceiling does not.
 */
static inline u32 mlc_kb_to_blocks(u32 kb, u32 shift, bool up)
{
	return (u32)((2ULL * kb + (up ? (1U << shift) - 1 : 0)) >> shift);
}

/* Whether the span belongs to a stream that has run for @limit blocks. A limit of 0 is none. */
static inline bool mlc_bypasses(const struct mlc_span *span, u32 limit)
{
	return limit && span->run >= limit;
}

/* Whether a read that misses is one run, whatever valid sectors lie between the missing ones. */
static inline bool mlc_bridges(enum mlc_fetch fetch, const struct mlc_policy *policy)
{
	return fetch == MLC_FETCH_SPAN ||
	       (fetch == MLC_FETCH_AUTO && policy == &mlc_policy_forecast);
}

/*
 * The flags that say whether a span's blocks are offered to the policy and, for a write, whether
 * they stay dirty. A write that must go @through reaches the origin in any mode.
 */
static inline u32 mlc_admission(const struct mlc_span *span, enum mlc_mode mode, bool through,
				u32 bypass_limit)
{
	if (mlc_bypasses(span, bypass_limit))
		return MLC_NO_ADMIT;
	return span->flags & MLC_WRITE ? mlc_write_flags(mode, through) : 0;
}

/*
 * Tells the policy of a hit. A read that hits looks the same whether or not its stream is bypassed,
 * so the module's short path for such reads need not ask.
 */
static inline void mlc_engine_hit(struct mlc_engine *engine, u32 slot,
				  const struct mlc_access *access)
{
	struct mlc_access plain;

	if (unlikely((access->flags & (MLC_WRITE | MLC_NO_ADMIT)) == MLC_NO_ADMIT)) {
		plain = *access;
		plain.flags &= ~(u32)MLC_NO_ADMIT;
		access = &plain;
	}
	mlc_cache_hit(engine->cache, slot, access);
}

#endif
