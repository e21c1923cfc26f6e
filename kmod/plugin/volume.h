/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One dm-cache volume: where each cached chunk lies, and what should move next.
 *
 * dm-cache moves the data and asks here on every bio, so the mapping must be
 * true of the fast device at all times: a chunk is a miss until its promotion
 * has completed, and a hit until its demotion has. The core runs ahead of that.
 * It holds a chunk from the start of its promotion until it names it as a victim.
 *
 * A chunk has at most one migration outstanding. Like the core, this takes no
 * locks and also builds in user space. Only functions that say so may sleep.
 */
#ifndef MLC_PLUGIN_VOLUME_H
#define MLC_PLUGIN_VOLUME_H

#include "core/cache.h"
#include "lib/tree.h"
#include "plugin/dm_work.h"
#include "plugin/hint.h"
#include "plugin/options.h"
#include "plugin/payback.h"
#include "plugin/settling.h"

#define MLC_MAX_CHUNKS (1U << 26)

enum mlc_chunk_state {
	MLC_CHUNK_FREE, /* on the list @free */
	MLC_CHUNK_LOADED, /* from the metadata, and on one of the lists @loaded */
	MLC_CHUNK_PROMOTING, /* pinned in the core */
	MLC_CHUNK_CACHED, /* in the tree @dirty if it is dirty */
	MLC_CHUNK_CLEANING, /* pinned in the core, unless it is a victim */
	MLC_CHUNK_HELD, /* a clean victim, on the list @held */
	MLC_CHUNK_STUCK, /* its last migration failed; on the list @stuck */
	MLC_CHUNK_DEMOTING,
};

/* A place on the fast device. Its number is its cblock + 1. */
struct mlc_chunk {
	u64 stamp; /* of its last write-back; see settling.h */
	u32 id; /* in the index */
	u32 slot; /* in the core, or MLC_NONE */
	u32 time; /* of the last access */
	u16 job; /* while it is migrating */
	u8 uses;
	u8 state : 7;
	bool dirty : 1;
};

struct mlc_volume {
	struct mlc_options options;
	struct mlc_cache *cache;
	struct mlc_payback payback;

	struct mlc_index index; /* by oblock: every chunk that is not free */
	u32 *numbers; /* of chunks, by id */
	struct mlc_chunk *chunks;
	struct mlc_link *links;
	struct mlc_list free;
	struct mlc_list loaded[MLC_AGE_CLASSES];
	struct mlc_list held;
	struct mlc_list stuck;
	struct mlc_tree dirty;
	u64 origin_chunks;
	u64 clean_from; /* the oblock at which cleaning goes on */

	/* A job is spare, queued, or with dm-cache. Only promotions are ever queued. */
	struct policy_work jobs[MLC_MAX_MIGRATIONS + 1];
	struct mlc_link job_links[MLC_MAX_MIGRATIONS + 1];
	struct mlc_list spare;
	struct mlc_list queued;
	u32 migrating[POLICY_WRITEBACK + 1]; /* jobs that are not spare, by operation */
	u32 wanted; /* victims that chunks worth promoting have earned */

	struct mlc_settling settling;
	u32 unflushed; /* write-backs since the last flush began */
	bool flush_due; /* none has begun since the last tick */

	u32 retrying; /* the number of the stuck chunk that is being written back, or MLC_NONE */
	u32 retry_in; /* seconds */
	u32 retry_pause; /* seconds; it doubles while retries fail */
	bool promotion_rests; /* one has failed since the last tick */
	bool cleaning_rests; /* the same for a write-back or a demotion */

	u32 write_hits; /* counted only until they have shown the cache's mode */
	bool dirtied;
	bool frozen; /* passthrough mode */
	bool started;

	struct mlc_arena arena;
};

/* May sleep. Returns NULL if @chunks is not from 1 to MLC_MAX_CHUNKS, or without memory. */
struct mlc_volume *mlc_volume_create(u32 chunks, u64 origin_chunks);
void mlc_volume_destroy(struct mlc_volume *volume);

/* May sleep. Needs no lock once the volume has started. Fails with the cause in @why. */
int mlc_volume_set(struct mlc_volume *volume, const char *key, const char *text, char *why);

/* Takes a mapping from the metadata. Returns -EINVAL if it clashes with another. */
int mlc_volume_load(struct mlc_volume *volume, u64 oblock, u32 cblock, bool dirty, u32 hint);
u32 mlc_volume_hint(const struct mlc_volume *volume, u32 cblock);

/*
 * For each resume, before any bio. Gives the core a batch of the loaded chunks,
 * the coldest first, and returns true if more are waiting.
 */
bool mlc_volume_start(struct mlc_volume *volume);

/* Once a second, and never sooner: chunks are held for a number of ticks. */
void mlc_volume_tick(struct mlc_volume *volume);

/*
 * One bio. Returns 0 and @cblock for a hit, or -ENOENT. @overwrite is NULL
 * unless the bio is a write that could promote its chunk without a copy. If it
 * should, that work is stored there, and is the caller's to complete.
 */
int mlc_volume_lookup(struct mlc_volume *volume, u64 oblock, bool write,
		      struct policy_work **overwrite, u32 *cblock);

/* Whether mlc_volume_next_work() is worth calling on a busy volume. */
bool mlc_volume_has_work(const struct mlc_volume *volume);
struct policy_work *mlc_volume_next_work(struct mlc_volume *volume, bool idle);
void mlc_volume_complete(struct mlc_volume *volume, struct policy_work *work, bool done);

void mlc_volume_set_dirty(struct mlc_volume *volume, u32 cblock, bool dirty);

/* For a caller that can flush the origin. The second is as mlc_settling_begin_flush(). */
bool mlc_volume_wants_flush(const struct mlc_volume *volume);
u64 mlc_volume_begin_flush(struct mlc_volume *volume);

/* Returns 0, -ENODATA if @cblock is free, or -EBUSY if it is migrating or only loaded. */
int mlc_volume_invalidate(struct mlc_volume *volume, u32 cblock);

static inline u32 mlc_volume_residency(const struct mlc_volume *volume)
{
	return volume->index.count - volume->migrating[POLICY_PROMOTE];
}

#endif
