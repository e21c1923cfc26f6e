// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "plugin/chunk.h"

#define ADOPT_BATCH 128U
#define REPLAYED_HITS 2U

/* dm-cache does not tell its mode. This many write hits that dirty nothing mean write-through. */
#define TELLING_WRITES 16U

static int choose_policy(struct mlc_volume *volume, u32 row)
{
	const struct mlc_config config = {
		.policy = mlc_policies[row],
		.capacity = volume->index.size,
		.params = volume->options.params[row],
	};
	struct mlc_cache *cache = mlc_cache_create(&config);

	if (!cache)
		return -ENOMEM;
	mlc_cache_destroy(volume->cache);
	volume->cache = cache;
	volume->options.policy = row;
	return 0;
}

struct mlc_volume *mlc_volume_create(u32 chunks, u64 origin_chunks)
{
	struct mlc_volume *volume;
	struct mlc_arena *arena;

	if (!chunks || chunks > MLC_MAX_CHUNKS)
		return NULL;
	volume = mlc_zalloc(sizeof(*volume));
	if (!volume)
		return NULL;

	arena = &volume->arena;
	volume->origin_chunks = origin_chunks;
	mlc_options_init(&volume->options);
	mlc_settling_init(&volume->settling);
	volume->numbers = mlc_arena_alloc(arena, chunks + 1, sizeof(*volume->numbers));
	volume->chunks = mlc_arena_alloc(arena, chunks + 1, sizeof(*volume->chunks));
	volume->links = mlc_arena_alloc(arena, chunks + 1, sizeof(*volume->links));
	if (mlc_index_init(&volume->index, arena, chunks) ||
	    mlc_tree_init(&volume->dirty, arena, &volume->index) ||
	    mlc_payback_init(&volume->payback, arena, chunks) ||
	    choose_policy(volume, volume->options.policy)) {
		mlc_volume_destroy(volume);
		return NULL;
	}

	for (u32 number = 1; number <= chunks; number++)
		mlc_list_add_tail(&volume->free, volume->links, number);
	for (u32 job = 1; job <= MLC_MAX_MIGRATIONS; job++)
		mlc_list_add_tail(&volume->spare, volume->job_links, job);
	return volume;
}

void mlc_volume_destroy(struct mlc_volume *volume)
{
	mlc_cache_destroy(volume->cache);
	mlc_arena_free(&volume->arena);
	kvfree(volume);
}

int mlc_volume_set(struct mlc_volume *volume, const char *key, const char *text, char *why)
{
	u32 row = 0;
	int err;

	if (strcasecmp(key, "policy") != 0)
		return mlc_options_set(&volume->options, key, text, why);

	err = mlc_options_find_policy(text, &row, why);
	if (err || row == volume->options.policy)
		return err;
	if (volume->started) {
		snprintf(why, MLC_WHY_BYTES, "changing the policy takes a table reload");
		return -EBUSY;
	}
	err = choose_policy(volume, row);
	if (err)
		snprintf(why, MLC_WHY_BYTES, "no memory for policy %s", mlc_policies[row]->name);
	return err;
}

static bool awaits_cleaning(const struct mlc_chunk *chunk)
{
	return chunk->state == MLC_CHUNK_CACHED && chunk->dirty;
}

/* Time starts from 0, so a loaded chunk's lies before that. */
static struct mlc_list *list_of(struct mlc_volume *volume, const struct mlc_chunk *chunk)
{
	switch (chunk->state) {
	case MLC_CHUNK_FREE:
		return &volume->free;
	case MLC_CHUNK_LOADED:
		return &volume->loaded[mlc_age_class(0U - chunk->time)];
	case MLC_CHUNK_HELD:
		return &volume->held;
	case MLC_CHUNK_STUCK:
		return &volume->stuck;
	default:
		return NULL;
	}
}

void mlc_chunk_change(struct mlc_volume *volume, struct mlc_chunk *chunk, u8 state, bool dirty)
{
	struct mlc_list *from = list_of(volume, chunk), *to;

	if (awaits_cleaning(chunk))
		mlc_tree_del(&volume->dirty, chunk->id);
	chunk->state = state;
	chunk->dirty = dirty;
	if (awaits_cleaning(chunk))
		mlc_tree_add(&volume->dirty, chunk->id);
	if (chunk->slot)
		mlc_cache_set_dirty(volume->cache, chunk->slot, dirty);

	to = list_of(volume, chunk);
	if (from && from != to)
		mlc_list_del(from, volume->links, mlc_chunk_number(volume, chunk));
	if (to && from != to)
		mlc_list_add_tail(to, volume->links, mlc_chunk_number(volume, chunk));
}

/* The caller must go on to change the chunk's state. */
static struct mlc_chunk *map(struct mlc_volume *volume, u32 number, u64 oblock)
{
	struct mlc_chunk *chunk = &volume->chunks[number];

	chunk->id = mlc_index_add(&volume->index, oblock);
	volume->numbers[chunk->id] = number;
	return chunk;
}

static void unmap(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	mlc_chunk_change(volume, chunk, MLC_CHUNK_FREE, false);
	if (chunk->slot)
		mlc_cache_remove(volume->cache, chunk->slot);
	mlc_index_del(&volume->index, chunk->id);
	*chunk = (struct mlc_chunk){};
}

int mlc_volume_load(struct mlc_volume *volume, u64 oblock, u32 cblock, bool dirty, u32 hint)
{
	struct mlc_chunk *chunk;

	if (cblock >= volume->index.size || volume->chunks[cblock + 1].id ||
	    mlc_chunk_find(volume, oblock))
		return -EINVAL;
	chunk = map(volume, cblock + 1, oblock);
	chunk->time = 0U - mlc_hint_age(hint);
	chunk->uses = mlc_hint_uses(hint);

	/* The table or the policy before this one may have written it back a moment ago. */
	if (!dirty)
		chunk->stamp = mlc_settling_stamp(&volume->settling);
	mlc_chunk_change(volume, chunk, MLC_CHUNK_LOADED, dirty);
	return 0;
}

u32 mlc_volume_hint(const struct mlc_volume *volume, u32 cblock)
{
	const struct mlc_chunk *chunk = &volume->chunks[cblock + 1];

	return chunk->id ? mlc_hint(volume->payback.now - chunk->time, chunk->uses) : 0;
}

/* Finishes giving the core a chunk that was already cached. */
static void enter_core(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	bool idle = chunk->state == MLC_CHUNK_LOADED || chunk->state == MLC_CHUNK_HELD;

	mlc_chunk_change(volume, chunk, idle ? MLC_CHUNK_CACHED : chunk->state, chunk->dirty);
	if (chunk->state == MLC_CHUNK_CLEANING)
		mlc_cache_pin(volume->cache, chunk->slot);
}

/* Gives the core a chunk for which there is no access to show it. */
static void adopt(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	const struct mlc_access access = { .block = mlc_chunk_oblock(volume, chunk), .blocks = 1 };

	chunk->slot = mlc_cache_adopt(volume->cache, access.block);
	for (u32 hits = min_t(u32, chunk->uses, REPLAYED_HITS); hits; hits--)
		mlc_cache_hit(volume->cache, chunk->slot, &access);
	enter_core(volume, chunk);
}

bool mlc_volume_start(struct mlc_volume *volume)
{
	u32 left = ADOPT_BATCH;

	volume->started = true;
	for (u32 age = MLC_AGE_CLASSES; age--;)
		for (; left && volume->loaded[age].count; left--)
			adopt(volume, &volume->chunks[volume->loaded[age].head]);
	return !left;
}

void mlc_volume_tick(struct mlc_volume *volume)
{
	volume->promotion_rests = false;
	mlc_departure_tick(volume);
}

u32 mlc_chunk_migrate(struct mlc_volume *volume, struct mlc_chunk *chunk, enum policy_operation op)
{
	static const u8 states[] = {
		[POLICY_PROMOTE] = MLC_CHUNK_PROMOTING,
		[POLICY_DEMOTE] = MLC_CHUNK_DEMOTING,
		[POLICY_WRITEBACK] = MLC_CHUNK_CLEANING,
	};
	u32 job = volume->spare.head;

	mlc_list_del(&volume->spare, volume->job_links, job);
	volume->jobs[job] = (struct policy_work){
		.op = op,
		.oblock = mlc_chunk_oblock(volume, chunk),
		.cblock = mlc_chunk_number(volume, chunk) - 1,
	};
	volume->migrating[op]++;
	chunk->job = (u16)job;
	mlc_chunk_change(volume, chunk, states[op], chunk->dirty);
	if (chunk->slot)
		mlc_cache_pin(volume->cache, chunk->slot);
	return job;
}

static void promote(struct mlc_volume *volume, const struct mlc_access *access,
		    struct policy_work **overwrite)
{
	struct mlc_chunk *chunk;
	u32 job;

	volume->wanted = min(volume->wanted + 1, mlc_volume_reserve(volume) + 1);
	if (!volume->free.count || volume->promotion_rests || !mlc_volume_may_migrate(volume))
		return;

	chunk = map(volume, volume->free.head, access->block);
	chunk->time = volume->payback.now;
	mlc_cache_miss(volume->cache, access);
	chunk->slot = mlc_cache_insert(volume->cache, access);
	job = mlc_chunk_migrate(volume, chunk, POLICY_PROMOTE);
	volume->payback.promotions++;
	if (overwrite)
		*overwrite = &volume->jobs[job];
	else
		mlc_list_add_tail(&volume->queued, volume->job_links, job);
}

static u32 flags_of(const struct mlc_volume *volume, bool write, bool overwrite)
{
	bool writeback = overwrite || volume->dirtied || volume->write_hits < TELLING_WRITES;

	return write ? mlc_write_flags(writeback ? MLC_WRITEBACK : MLC_WRITETHROUGH, false) : 0;
}

static void promote_ahead(struct mlc_volume *volume, u64 oblock, const struct mlc_verdict *verdict)
{
	struct mlc_access access = { .blocks = 1, .flags = MLC_PREFETCH };

	for (u32 i = 0; i < min(mlc_volume_option(volume, MLC_OPTION_AHEAD), MLC_MAX_AHEAD); i++) {
		access.block = oblock + 1 + i;
		if (verdict->ahead[i] && access.block < volume->origin_chunks &&
		    !mlc_chunk_find(volume, access.block))
			promote(volume, &access, NULL);
	}
}

static void touch(struct mlc_volume *volume, struct mlc_chunk *chunk,
		  const struct mlc_access *access, bool repeat)
{
	/* The bios that work through a chunk are one use, or every policy would think it hot. */
	chunk->uses += !repeat && chunk->uses < MLC_MAX_USES;
	if (chunk->slot) {
		if (!repeat)
			mlc_cache_hit(volume->cache, chunk->slot, access);
	} else if (chunk->state != MLC_CHUNK_DEMOTING) {
		/* To the policy, a victim that has not left yet is a miss that costs nothing. */
		mlc_cache_miss(volume->cache, access);
		chunk->slot = mlc_cache_insert(volume->cache, access);
		enter_core(volume, chunk);
	}
	chunk->time = volume->payback.now;
}

int mlc_volume_lookup(struct mlc_volume *volume, u64 oblock, bool write,
		      struct policy_work **overwrite, u32 *cblock)
{
	const struct mlc_access access = {
		.block = oblock,
		.blocks = 1,
		.flags = flags_of(volume, write, overwrite),
	};
	u32 price = mlc_volume_option(volume, MLC_OPTION_COST) * MLC_ONE_OPERATION / 100;
	struct mlc_verdict verdict = mlc_payback_note(&volume->payback, &access, overwrite, price);
	struct mlc_chunk *chunk = mlc_chunk_find(volume, oblock);

	/* While a promotion displaces nothing, it gets the benefit of the doubt. */
	bool roomy = mlc_volume_roomy(volume);
	bool returns = verdict.known && !verdict.repeat;

	/* A place that a write takes is tied up until it has settled, so reads then come first. */
	bool barred = access.flags & MLC_DIRTIES && mlc_departure_clogged(volume);

	if (chunk)
		touch(volume, chunk, &access, verdict.repeat);
	else if (!barred && (verdict.pays || (roomy && (overwrite || returns))))
		promote(volume, &access, overwrite);
	if (!barred)
		promote_ahead(volume, oblock, &verdict);
	if (!chunk || chunk->state == MLC_CHUNK_PROMOTING)
		return -ENOENT;

	volume->write_hits += write && volume->write_hits < TELLING_WRITES;
	*cblock = mlc_chunk_number(volume, chunk) - 1;
	return 0;
}

bool mlc_volume_has_work(const struct mlc_volume *volume)
{
	return volume->queued.count || mlc_departure_has_work(volume);
}

struct policy_work *mlc_volume_next_work(struct mlc_volume *volume, bool idle)
{
	u32 job = volume->queued.head;

	if (job)
		mlc_list_del(&volume->queued, volume->job_links, job);
	else
		job = mlc_departure_next(volume, idle);
	return job ? &volume->jobs[job] : NULL;
}

void mlc_volume_complete(struct mlc_volume *volume, struct policy_work *work, bool done)
{
	struct mlc_chunk *chunk = &volume->chunks[work->cblock + 1];

	if (chunk->slot)
		mlc_cache_unpin(volume->cache, chunk->slot);
	volume->migrating[work->op]--;
	mlc_list_add_tail(&volume->spare, volume->job_links, chunk->job);

	if (work->op == POLICY_PROMOTE && done) {
		mlc_chunk_change(volume, chunk, MLC_CHUNK_CACHED, chunk->dirty);
	} else if (work->op == POLICY_PROMOTE) {
		volume->promotion_rests = true;
		unmap(volume, chunk);
	} else if (!done) {
		mlc_departure_failed(volume, chunk);
	} else if (work->op == POLICY_WRITEBACK) {
		mlc_departure_cleaned(volume, chunk);
	} else {
		unmap(volume, chunk);
	}
}

void mlc_volume_set_dirty(struct mlc_volume *volume, u32 cblock, bool dirty)
{
	struct mlc_chunk *chunk = &volume->chunks[cblock + 1];

	volume->dirtied |= dirty;
	if (!chunk->id || chunk->dirty == dirty)
		return;

	/* The chunk may have become a victim since the write was looked up. */
	if (dirty && chunk->state == MLC_CHUNK_DEMOTING)
		mlc_departure_call_off(volume, chunk);
	if (dirty && !chunk->slot)
		adopt(volume, chunk);
	mlc_chunk_change(volume, chunk, chunk->state, dirty);
}

int mlc_volume_invalidate(struct mlc_volume *volume, u32 cblock)
{
	struct mlc_chunk *chunk = &volume->chunks[cblock + 1];

	if (chunk->state != MLC_CHUNK_CACHED)
		return chunk->state == MLC_CHUNK_FREE ? -ENODATA : -EBUSY;
	unmap(volume, chunk);
	return 0;
}
