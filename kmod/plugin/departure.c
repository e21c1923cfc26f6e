// SPDX-License-Identifier: GPL-2.0
/*
 * How a chunk leaves the cache.
 *
 * Only a chunk that is clean and has settled is ever demoted. Any other victim
 * is written back if it is dirty, and is then held: it has left the core, but
 * still serves hits, and returns to the core with the first. Each chunk that
 * was worth promoting earns a victim, whether there was room for it or not, so
 * the held chunks grow in number until they cover the time that settling takes.
 *
 * A chunk whose write-back or demotion fails is stuck. It stays out of the
 * others' way, and the stuck chunks are tried again one at a time.
 */
#include "plugin/chunk.h"

#define VICTIMS_AT_ONCE 16U /* that one call may take from the core */
#define VICTIMS_PASSED 16U /* in the search for one that can go at once */
#define MAX_RETRY_SECONDS 32U

static bool short_of_room(const struct mlc_volume *volume)
{
	return volume->free.count + volume->migrating[POLICY_DEMOTE] < mlc_volume_reserve(volume);
}

static u32 leaving(const struct mlc_volume *volume)
{
	return volume->held.count + volume->migrating[POLICY_WRITEBACK];
}

/* Half of the cache stays with the core, however long the others must be held. */
static bool may_hold_more(const struct mlc_volume *volume)
{
	return leaving(volume) <= volume->index.size / 2;
}

static bool may_demote(const struct mlc_volume *volume, const struct mlc_chunk *chunk)
{
	return !chunk->dirty && mlc_settled(&volume->settling, chunk->stamp);
}

static bool held_chunk_may_go(const struct mlc_volume *volume)
{
	return volume->held.count && may_demote(volume, &volume->chunks[volume->held.head]);
}

bool mlc_departure_clogged(const struct mlc_volume *volume)
{
	return volume->held.count > volume->index.size / 8 && !held_chunk_may_go(volume);
}

static bool should_demote_held(const struct mlc_volume *volume)
{
	return short_of_room(volume) && held_chunk_may_go(volume);
}

static bool should_take_victim(const struct mlc_volume *volume)
{
	if (!volume->wanted || mlc_volume_roomy(volume))
		return false;
	return short_of_room(volume) || leaving(volume);
}

bool mlc_departure_has_work(const struct mlc_volume *volume)
{
	return mlc_volume_may_migrate(volume) &&
	       (should_demote_held(volume) || should_take_victim(volume));
}

static u32 demote(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	mlc_payback_demoted(&volume->payback, mlc_chunk_oblock(volume, chunk));
	return mlc_chunk_migrate(volume, chunk, POLICY_DEMOTE);
}

static struct mlc_chunk *ask_for_victim(struct mlc_volume *volume)
{
	u32 slot = mlc_cache_victim(volume->cache, NULL);

	return slot ? mlc_chunk_find(volume, mlc_slot_block(volume->cache, slot)) : NULL;
}

/* The policy passes over pinned chunks, so pinning its choice gets its next one. */
static struct mlc_chunk *ask_for_settled_victim(struct mlc_volume *volume)
{
	u32 passed[VICTIMS_PASSED], count = 0;
	struct mlc_chunk *chunk;

	do {
		chunk = ask_for_victim(volume);
		if (!chunk || may_demote(volume, chunk))
			break;
		mlc_cache_pin(volume->cache, chunk->slot);
		passed[count++] = chunk->slot;
		chunk = NULL;
	} while (count < VICTIMS_PASSED);
	while (count)
		mlc_cache_unpin(volume->cache, passed[--count]);
	return chunk;
}

/* Takes a chunk out of the core, or returns NULL if all had better stay for now. */
static struct mlc_chunk *take_victim(struct mlc_volume *volume)
{
	struct mlc_chunk *chunk = NULL;

	if (may_hold_more(volume))
		chunk = ask_for_victim(volume);
	else if (short_of_room(volume))
		chunk = ask_for_settled_victim(volume);
	if (!chunk || (may_demote(volume, chunk) && !short_of_room(volume)))
		return NULL;
	mlc_cache_evict(volume->cache, chunk->slot);
	chunk->slot = MLC_NONE;
	return chunk;
}

static u32 make_room(struct mlc_volume *volume)
{
	if (should_demote_held(volume))
		return demote(volume, &volume->chunks[volume->held.head]);

	for (u32 i = 0; i < VICTIMS_AT_ONCE && should_take_victim(volume); i++) {
		struct mlc_chunk *chunk = take_victim(volume);

		if (!chunk) {
			volume->wanted = 0;
			break;
		}
		if (chunk->state == MLC_CHUNK_STUCK)
			continue;
		volume->wanted--;
		if (may_demote(volume, chunk))
			return demote(volume, chunk);
		if (chunk->dirty)
			return mlc_chunk_migrate(volume, chunk, POLICY_WRITEBACK);
		mlc_chunk_change(volume, chunk, MLC_CHUNK_HELD, false);
	}
	return MLC_NONE;
}

/* Puts a clean chunk that is not migrating where it belongs. */
static void put_back(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	mlc_chunk_change(volume, chunk, chunk->slot ? MLC_CHUNK_CACHED : MLC_CHUNK_HELD, false);
}

static u32 retry(struct mlc_volume *volume)
{
	struct mlc_chunk *chunk = &volume->chunks[volume->stuck.head];

	if (!chunk->dirty) {
		put_back(volume, chunk);
		return MLC_NONE;
	}
	volume->retrying = mlc_chunk_number(volume, chunk);
	return mlc_chunk_migrate(volume, chunk, POLICY_WRITEBACK);
}

/* In sweeps across the origin, to spare it seeks. */
static u32 clean(struct mlc_volume *volume)
{
	u32 id = mlc_tree_ceiling(&volume->dirty, volume->clean_from);
	struct mlc_chunk *chunk;

	if (!id)
		id = mlc_tree_ceiling(&volume->dirty, 0);
	chunk = &volume->chunks[volume->numbers[id]];
	volume->clean_from = mlc_chunk_oblock(volume, chunk) + 1;
	return mlc_chunk_migrate(volume, chunk, POLICY_WRITEBACK);
}

u32 mlc_departure_next(struct mlc_volume *volume, bool idle)
{
	u32 job = MLC_NONE;

	if (!volume->spare.count)
		return MLC_NONE;
	if (mlc_volume_may_migrate(volume))
		job = make_room(volume);
	if (!job && volume->stuck.count && !volume->retrying && !volume->retry_in)
		job = retry(volume);
	if (!job && idle && volume->dirty.count && !volume->cleaning_rests)
		job = clean(volume);
	return job;
}

void mlc_departure_tick(struct mlc_volume *volume)
{
	volume->cleaning_rests = false;
	if (volume->retry_in)
		volume->retry_in--;
	volume->flush_due = true;
	mlc_settling_second(&volume->settling, mlc_volume_option(volume, MLC_OPTION_HOLD));
}

void mlc_departure_cleaned(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	if (volume->retrying == mlc_chunk_number(volume, chunk)) {
		volume->retrying = MLC_NONE;
		volume->retry_pause = 0;
	}
	chunk->stamp = mlc_settling_stamp(&volume->settling);
	volume->unflushed++;
	put_back(volume, chunk);
}

/* dm-cache asks for more work as each piece ends, so it would spin on a failing device. */
void mlc_departure_failed(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	if (volume->retrying == mlc_chunk_number(volume, chunk)) {
		volume->retrying = MLC_NONE;
		volume->retry_pause = clamp(2 * volume->retry_pause, 1U, MAX_RETRY_SECONDS);
		volume->retry_in = volume->retry_pause;
	} else {
		volume->cleaning_rests = true;
		volume->retry_in = max(volume->retry_in, 1U);
	}
	mlc_chunk_change(volume, chunk, MLC_CHUNK_STUCK, chunk->dirty);
}

/*
 * A write has slipped in ahead of the chunk's demotion. dm-cache would copy the
 * chunk and forget it at once, so the job becomes a write-back. That is in time:
 * the migration waits for the write to end before it looks at the operation.
 */
void mlc_departure_call_off(struct mlc_volume *volume, struct mlc_chunk *chunk)
{
	WRITE_ONCE(volume->jobs[chunk->job].op, POLICY_WRITEBACK);
	volume->migrating[POLICY_DEMOTE]--;
	volume->migrating[POLICY_WRITEBACK]++;
	mlc_chunk_change(volume, chunk, MLC_CHUNK_CLEANING, true);
}

/* Once a second, or sooner if a batch of chunks is waiting for it. */
bool mlc_volume_wants_flush(const struct mlc_volume *volume)
{
	u32 batch = clamp(volume->index.size / 16, 1U, 256U);

	if (mlc_all_settled(&volume->settling))
		return false;
	return volume->flush_due || min(volume->unflushed, volume->held.count) >= batch;
}

u64 mlc_volume_begin_flush(struct mlc_volume *volume)
{
	volume->flush_due = false;
	volume->unflushed = 0;
	return mlc_settling_begin_flush(&volume->settling);
}
