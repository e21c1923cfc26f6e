/* SPDX-License-Identifier: GPL-2.0 */
/* What the halves of a volume share: volume.c brings chunks in, and departure.c sees them out. */
#ifndef MLC_PLUGIN_CHUNK_H
#define MLC_PLUGIN_CHUNK_H

#include "plugin/volume.h"

/* Every change of state or dirtiness comes here, to keep the lists, tree and core in step. */
void mlc_chunk_change(struct mlc_volume *volume, struct mlc_chunk *chunk, u8 state, bool dirty);

/* Starts a migration, and returns the number of its job. A job must be spare. */
u32 mlc_chunk_migrate(struct mlc_volume *volume, struct mlc_chunk *chunk, enum policy_operation op);

/* Starts a demotion or a write-back and returns its job, or returns MLC_NONE. */
u32 mlc_departure_next(struct mlc_volume *volume, bool idle);
bool mlc_departure_has_work(const struct mlc_volume *volume);
void mlc_departure_tick(struct mlc_volume *volume);

/* Whether so many chunks are waiting to settle that writes should dirty no further ones. */
bool mlc_departure_clogged(const struct mlc_volume *volume);

/* For a write-back that has succeeded, and for a write-back or a demotion that has not. */
void mlc_departure_cleaned(struct mlc_volume *volume, struct mlc_chunk *chunk);
void mlc_departure_failed(struct mlc_volume *volume, struct mlc_chunk *chunk);

/* For a chunk that gets dirty while it is being demoted. */
void mlc_departure_call_off(struct mlc_volume *volume, struct mlc_chunk *chunk);

static inline u32 mlc_chunk_number(const struct mlc_volume *volume, const struct mlc_chunk *chunk)
{
	return (u32)(chunk - volume->chunks);
}

static inline u64 mlc_chunk_oblock(const struct mlc_volume *volume, const struct mlc_chunk *chunk)
{
	return volume->index.entries[chunk->id].block;
}

static inline struct mlc_chunk *mlc_chunk_find(const struct mlc_volume *volume, u64 oblock)
{
	u32 id = mlc_index_find(&volume->index, oblock);

	return id ? &volume->chunks[volume->numbers[id]] : NULL;
}

static inline u32 mlc_volume_option(const struct mlc_volume *volume, enum mlc_option row)
{
	return (u32)READ_ONCE(volume->options.values[row]);
}

/* Chunks kept free, so that a promotion need not wait for a demotion and its commit. */
static inline u32 mlc_volume_reserve(const struct mlc_volume *volume)
{
	return clamp(volume->index.size / 64, 1U, 256U);
}

/* Whether a promotion would displace nothing. */
static inline bool mlc_volume_roomy(const struct mlc_volume *volume)
{
	return volume->free.count > mlc_volume_reserve(volume);
}

static inline bool mlc_volume_may_migrate(const struct mlc_volume *volume)
{
	return !volume->frozen && MLC_MAX_MIGRATIONS - volume->spare.count <
					  mlc_volume_option(volume, MLC_OPTION_MIGRATIONS);
}

#endif
