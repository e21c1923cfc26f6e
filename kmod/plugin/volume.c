// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "plugin/volume.h"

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

static u32 number_of(const struct mlc_volume *volume, const struct mlc_chunk *chunk)
{
	return (u32)(chunk - volume->chunks);
}

static u64 oblock_of(const struct mlc_volume *volume, const struct mlc_chunk *chunk)
{
	return volume->index.entries[chunk->id].block;
}

static struct mlc_chunk *find_chunk(const struct mlc_volume *volume, u64 oblock)
{
	u32 id = mlc_index_find(&volume->index, oblock);

	return id ? &volume->chunks[volume->numbers[id]] : NULL;
}

static bool awaits_cleaning(const struct mlc_chunk *chunk)
{
	return chunk->state == MLC_CHUNK_CACHED && chunk->dirty;
}

/* Every change of either goes through here, which keeps the tree and the core in step. */
static void change(struct mlc_volume *volume, struct mlc_chunk *chunk, u8 state, bool dirty)
{
	if (awaits_cleaning(chunk))
		mlc_tree_del(&volume->dirty, chunk->id);
	chunk->state = state;
	chunk->dirty = dirty;
	if (awaits_cleaning(chunk))
		mlc_tree_add(&volume->dirty, chunk->id);
	if (chunk->slot)
		mlc_cache_set_dirty(volume->cache, chunk->slot, dirty);
}

static struct mlc_chunk *map(struct mlc_volume *volume, u32 number, u64 oblock)
{
	struct mlc_chunk *chunk = &volume->chunks[number];

	mlc_list_del(&volume->free, volume->links, number);
	chunk->id = mlc_index_add(&volume->index, oblock);
	volume->numbers[chunk->id] = number;
	return chunk;
}

static void unmap(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	change(volume, chunk, MLC_CHUNK_FREE, false);
	if (chunk->slot)
		mlc_cache_remove(volume->cache, chunk->slot);
	mlc_index_del(&volume->index, chunk->id);
	*chunk = (struct mlc_chunk){};
	mlc_list_add_tail(&volume->free, volume->links, number_of(volume, chunk));
}

/* Time starts from 0, so a loaded chunk's lies before that. */
static struct mlc_list *loaded_list(struct mlc_volume *volume, const struct mlc_chunk *chunk)
{
	return &volume->loaded[mlc_age_class(0U - chunk->time)];
}

int mlc_volume_load(struct mlc_volume *volume, u64 oblock, u32 cblock, bool dirty, u32 hint)
{
	struct mlc_chunk *chunk;

	if (cblock >= volume->index.size || volume->chunks[cblock + 1].id ||
	    find_chunk(volume, oblock))
		return -EINVAL;
	chunk = map(volume, cblock + 1, oblock);
	chunk->time = 0U - mlc_hint_age(hint);
	chunk->uses = mlc_hint_uses(hint);
	change(volume, chunk, MLC_CHUNK_LOADED, dirty);
	mlc_list_add_tail(loaded_list(volume, chunk), volume->links, cblock + 1);
	return 0;
}

u32 mlc_volume_hint(const struct mlc_volume *volume, u32 cblock)
{
	const struct mlc_chunk *chunk = &volume->chunks[cblock + 1];

	return chunk->id ? mlc_hint(volume->payback.now - chunk->time, chunk->uses) : 0;
}

/* Gives the core a chunk that is loaded, or whose demotion has failed. */
static void adopt(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	const struct mlc_access access = { .block = oblock_of(volume, chunk), .blocks = 1 };

	if (chunk->state == MLC_CHUNK_LOADED)
		mlc_list_del(loaded_list(volume, chunk), volume->links, number_of(volume, chunk));
	chunk->slot = mlc_cache_adopt(volume->cache, access.block);
	for (u32 hits = min_t(u32, chunk->uses, REPLAYED_HITS); hits; hits--)
		mlc_cache_hit(volume->cache, chunk->slot, &access);
	change(volume, chunk, MLC_CHUNK_CACHED, chunk->dirty);
}

bool mlc_volume_tick(struct mlc_volume *volume)
{
	u32 left = ADOPT_BATCH;

	volume->started = true;
	volume->resting = false;
	for (u32 age = MLC_AGE_CLASSES; age--;)
		for (; left && volume->loaded[age].count; left--)
			adopt(volume, &volume->chunks[volume->loaded[age].head]);
	return !left;
}

static u32 option(const struct mlc_volume *volume, enum mlc_option row)
{
	return (u32)READ_ONCE(volume->options.values[row]);
}

static bool may_migrate(const struct mlc_volume *volume)
{
	return !volume->frozen && !volume->resting && volume->spare.count &&
	       volume->promoting + volume->demoting < option(volume, MLC_OPTION_MIGRATIONS);
}

/* Chunks kept free, so that a promotion need not wait for a demotion and its commit. */
static u32 reserve(const struct mlc_volume *volume)
{
	return clamp(volume->index.size / 64, 1U, 256U);
}

static u32 take_job(struct mlc_volume *volume, enum policy_operation op, struct mlc_chunk *chunk,
		    u8 state)
{
	u32 job = volume->spare.head;

	mlc_list_del(&volume->spare, volume->job_links, job);
	volume->jobs[job] = (struct policy_work){
		.op = op,
		.oblock = oblock_of(volume, chunk),
		.cblock = number_of(volume, chunk) - 1,
	};
	change(volume, chunk, state, chunk->dirty);
	if (chunk->slot)
		mlc_cache_pin(volume->cache, chunk->slot);
	return job;
}

static void promote(struct mlc_volume *volume, const struct mlc_access *access,
		    struct policy_work **overwrite)
{
	struct mlc_chunk *chunk;
	u32 job;

	volume->wants_room = true;
	if (!volume->free.count || !may_migrate(volume))
		return;

	chunk = map(volume, volume->free.head, access->block);
	chunk->time = volume->payback.now;
	mlc_cache_miss(volume->cache, access);
	chunk->slot = mlc_cache_insert(volume->cache, access);
	job = take_job(volume, POLICY_PROMOTE, chunk, MLC_CHUNK_PROMOTING);
	volume->promoting++;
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

	for (u32 i = 0; i < min(option(volume, MLC_OPTION_AHEAD), MLC_MAX_AHEAD); i++) {
		access.block = oblock + 1 + i;
		if (verdict->ahead[i] && access.block < volume->origin_chunks &&
		    !find_chunk(volume, access.block))
			promote(volume, &access, NULL);
	}
}

static void touch(struct mlc_volume *volume, struct mlc_chunk *chunk,
		  const struct mlc_access *access, bool repeat)
{
	chunk->time = volume->payback.now;

	/* The bios that work through a chunk are one use, or every policy would think it hot. */
	if (repeat)
		return;
	chunk->uses += chunk->uses < MLC_MAX_USES;
	if (chunk->slot)
		mlc_cache_hit(volume->cache, chunk->slot, access);
}

int mlc_volume_lookup(struct mlc_volume *volume, u64 oblock, bool write,
		      struct policy_work **overwrite, u32 *cblock)
{
	const struct mlc_access access = {
		.block = oblock,
		.blocks = 1,
		.flags = flags_of(volume, write, overwrite),
	};
	u32 price = option(volume, MLC_OPTION_COST) * MLC_ONE_OPERATION / 100;
	struct mlc_verdict verdict = mlc_payback_note(&volume->payback, &access, overwrite, price);
	struct mlc_chunk *chunk = find_chunk(volume, oblock);

	/* While a promotion displaces nothing, it gets the benefit of the doubt. */
	bool roomy = volume->free.count > reserve(volume);

	if (chunk)
		touch(volume, chunk, &access, verdict.repeat);
	else if (verdict.pays || (roomy && (overwrite || (verdict.known && !verdict.repeat))))
		promote(volume, &access, overwrite);
	promote_ahead(volume, oblock, &verdict);
	if (!chunk || chunk->state == MLC_CHUNK_PROMOTING)
		return -ENOENT;

	volume->write_hits += write && volume->write_hits < TELLING_WRITES;
	*cblock = number_of(volume, chunk) - 1;
	return 0;
}

static bool should_demote(const struct mlc_volume *volume)
{
	return volume->wants_room && volume->free.count + volume->demoting < reserve(volume) &&
	       may_migrate(volume);
}

bool mlc_volume_has_work(const struct mlc_volume *volume)
{
	return volume->queued.count || should_demote(volume);
}

/* dm-cache writes a dirty victim back as part of its demotion. */
static u32 demote(struct mlc_volume *volume)
{
	u32 slot = mlc_cache_victim(volume->cache, NULL);
	struct mlc_chunk *chunk;

	if (!slot)
		return MLC_NONE;
	chunk = find_chunk(volume, mlc_slot_block(volume->cache, slot));
	mlc_cache_evict(volume->cache, slot);
	chunk->slot = MLC_NONE;
	volume->demoting++;
	mlc_payback_demoted(&volume->payback, oblock_of(volume, chunk));
	volume->wants_room = volume->free.count + volume->demoting < reserve(volume);
	return take_job(volume, POLICY_DEMOTE, chunk, MLC_CHUNK_DEMOTING);
}

/* In sweeps across the origin, to spare it seeks. */
static u32 clean(struct mlc_volume *volume)
{
	u32 id = mlc_tree_ceiling(&volume->dirty, volume->clean_from);
	struct mlc_chunk *chunk;

	if (!id)
		id = mlc_tree_ceiling(&volume->dirty, 0);
	chunk = &volume->chunks[volume->numbers[id]];
	volume->clean_from = oblock_of(volume, chunk) + 1;
	return take_job(volume, POLICY_WRITEBACK, chunk, MLC_CHUNK_CLEANING);
}

struct policy_work *mlc_volume_next_work(struct mlc_volume *volume, bool idle)
{
	u32 job = volume->queued.head;

	if (job)
		mlc_list_del(&volume->queued, volume->job_links, job);
	else if (should_demote(volume))
		job = demote(volume);
	if (!job && idle && !volume->resting && volume->dirty.count && volume->spare.count)
		job = clean(volume);
	return job ? &volume->jobs[job] : NULL;
}

void mlc_volume_complete(struct mlc_volume *volume, struct policy_work *work, bool done)
{
	struct mlc_chunk *chunk = &volume->chunks[work->cblock + 1];

	if (chunk->slot)
		mlc_cache_unpin(volume->cache, chunk->slot);
	switch (work->op) {
	case POLICY_PROMOTE:
		volume->promoting--;
		if (done)
			change(volume, chunk, MLC_CHUNK_CACHED, chunk->dirty);
		else
			unmap(volume, chunk);
		break;
	case POLICY_DEMOTE:
		volume->demoting--;
		if (done)
			unmap(volume, chunk);
		else
			adopt(volume, chunk);
		break;
	case POLICY_WRITEBACK:
		change(volume, chunk, MLC_CHUNK_CACHED, chunk->dirty);
		break;
	}
	volume->resting |= !done;
	mlc_list_add_tail(&volume->spare, volume->job_links, (u32)(work - volume->jobs));
}

void mlc_volume_set_dirty(struct mlc_volume *volume, u32 cblock, bool dirty)
{
	struct mlc_chunk *chunk = &volume->chunks[cblock + 1];

	volume->dirtied |= dirty;
	if (chunk->id && chunk->dirty != dirty)
		change(volume, chunk, chunk->state, dirty);
}

int mlc_volume_invalidate(struct mlc_volume *volume, u32 cblock)
{
	struct mlc_chunk *chunk = &volume->chunks[cblock + 1];

	if (chunk->state != MLC_CHUNK_CACHED)
		return chunk->state == MLC_CHUNK_FREE ? -ENODATA : -EBUSY;
	unmap(volume, chunk);
	return 0;
}
