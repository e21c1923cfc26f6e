// SPDX-License-Identifier: GPL-2.0
#include "engine/instant.h"
#include "engine/stage.h"
#include "sim/belady.h"
#include "sim/dirty.h"
#include "sim/request.h"
#include "sim/walk.h"

#define AHEAD 4U /* requests */

/* What is left of a read or a write. */
struct rest {
	u64 sector;
	u32 sectors;
	u32 flags;
	bool through;
};

static __always_inline void count_runs(struct machine *machine, const struct mlc_plan *plan,
				       bool write)
{
	struct sim_traffic *traffic = write ? &machine->counts.writes : &machine->counts.reads;
	u64 *end = write ? &machine->write_end : &machine->read_end;
	u32 first = 0, last = plan->span.blocks - 1;

	if (!plan->runs)
		return;
	while (!plan->origin[first])
		first++;
	while (!plan->origin[last])
		last--;
	traffic->requests += plan->runs;
	traffic->pages += plan->origin_blocks;
	traffic->bytes += plan->origin_sectors;
	machine->counts.seeks += plan->runs;
	machine->counts.seeks -=
		machine_start_of(plan->span.first + first, plan->origin[first]) == *end;
	*end = machine_end_of(plan->span.first + last, plan->origin[last]);
}

static __always_inline void note_miss(struct machine *machine, struct machine_shard *shard,
				      u64 block, const struct mlc_outcome *outcome, bool write)
{
	machine->counts.evictions += outcome->victim != MLC_NONE;
	if (outcome->victim_dirty)
		machine_write_victim(machine, shard, outcome);
	if (write)
		return;
	machine->counts.sequential_reads += block == machine->next_miss;
	machine->next_miss = block + 1;
}

static __always_inline void count_accesses(struct machine *machine, u32 blocks, u32 hits,
					   bool write)
{
	*(write ? &machine->counts.write_hits : &machine->counts.read_hits) += hits;
	*(write ? &machine->counts.write_misses : &machine->counts.read_misses) += blocks - hits;
	machine->time += blocks;
}

/* For a block of a write that is meant to stay. Without a slot, it cannot. */
static __always_inline void note_dirt(struct machine *machine, struct machine_shard *shard,
				      u32 slot, u8 sectors)
{
	if (slot)
		machine_add_dirt(shard, slot, sectors);
	else
		machine->counts.direct_writes++;
}

static void access_blocks(struct machine *machine, struct machine_shard *shard,
			  struct mlc_plan *plan, u32 from, u32 to)
{
	bool write = plan->span.flags & MLC_WRITE;
	bool dirties = plan->span.flags & MLC_DIRTIES;
	u32 hits = plan->hits;

	for (u32 i = from; i < to; i++) {
		struct mlc_outcome outcome;

		if (unlikely(machine->future))
			belady_expect(shard->engine.cache,
				      machine->future[machine->time + i - from]);
		mlc_plan_access(&shard->engine, plan, i, &outcome);
		if (!outcome.hit)
			note_miss(machine, shard, plan->span.first + i, &outcome, write);
		/* The block may be the next one's victim, so this cannot wait for the commit. */
		if (dirties)
			note_dirt(machine, shard, plan->slots[i], mlc_plan_asked(plan, i));
	}
	count_accesses(machine, to - from, plan->hits - hits, write);
}

static inline void attend_if_due(struct machine *machine)
{
	if (unlikely(machine->time == machine->due))
		machine->due = machine->attend(machine->context);
}

/* Something may fall due during a span. If the run ends in it, it is cut short. */
static void access_span(struct machine *machine, struct machine_shard *shard, struct mlc_plan *plan)
{
	mlc_plan_look(&shard->engine, plan);
	for (u32 from = 0, to; from < plan->span.blocks; from = to) {
		attend_if_due(machine);
		to = (u32)min_t(u64, plan->span.blocks, from + machine->due - machine->time);
		access_blocks(machine, shard, plan, from, to);
		if (machine->time == machine->end && to < plan->span.blocks) {
			plan->span.blocks = to;
			plan->tail = U8_MAX;
			plan->after = 0;
		}
	}
}

/* The sector at which the volume that holds @sector ends. */
static inline u64 end_of_volume(const struct machine *machine, u64 sector)
{
	return (sector & ~(BIT_ULL(TRACE_VOLUME_SHIFT) - 1)) + machine->volume_sectors;
}

/* The sectors of @block that lie before @end, which is not before the block. */
static inline u8 existing(const struct machine *machine, u64 block, u64 end)
{
	return block == (end - 1) >> machine->shift ? mlc_mask_before(end, machine->shift) : U8_MAX;
}

/* Takes the next span off @rest, and makes its plan up to the commit. Returns its shard. */
static __always_inline struct machine_shard *begin(struct machine *machine, struct mlc_plan *plan,
						   struct rest *rest, bool write)
{
	struct mlc_span *span = &plan->span;
	u32 sectors = mlc_span_cut(span, rest->sector, rest->sectors, machine->shift, rest->flags);
	struct machine_shard *shard = machine_shard_of(machine, span->first);

	if (machine->follows_streams)
		span->run =
			mlc_stream_note(&machine->streams, rest->sector, sectors) >> machine->shift;
	span->flags |= mlc_admission(span, machine->mode, rest->through, machine->bypass);
	mlc_plan_init(plan, rest->sector, sectors, machine->shift, !write && machine->bridges);
	if (unlikely(machine->volume_sectors & (BIT_ULL(machine->shift) - 1)))
		plan->after &= existing(machine, span->first + span->blocks - 1,
					end_of_volume(machine, rest->sector));
	rest->sector += sectors;
	rest->sectors -= sectors;
	return shard;
}

/*
 * Follows the commit of a write that goes to the origin. If it was @meant_to_stay, its cached
 * blocks have only been taken along, and the policy goes on seeing them as dirty (sim/dirty.h).
 */
static void note_through(struct machine *machine, struct machine_shard *shard,
			 const struct mlc_plan *plan, bool meant_to_stay)
{
	machine->next_written = plan->span.first + plan->span.blocks;
	machine->joining = U64_MAX;
	for (u32 i = 0; shard->nr_listed && i < plan->span.blocks; i++) {
		if (!plan->slots[i])
			continue;
		if (meant_to_stay)
			machine_take_along(shard, plan->slots[i], plan->origin[i]);
		else
			machine_clear_dirt(shard, plan->slots[i], plan->origin[i]);
	}
	/* Blocks that came before the end of the warm-up are left out. */
	if (!meant_to_stay)
		machine->counts.direct_writes +=
			min_t(u64, plan->origin_blocks, machine->time - machine->counted_from);
}

/* A write that @follows one to the origin goes there too. */
static void commit(struct machine *machine, struct machine_shard *shard, struct mlc_plan *plan,
		   bool follows)
{
	bool meant_to_stay = plan->span.flags & MLC_DIRTIES;

	if (follows)
		plan->span.flags &= ~(u32)MLC_DIRTIES;
	mlc_plan_commit(&shard->engine, plan);
	if (plan->span.flags & MLC_WRITE && plan->runs)
		note_through(machine, shard, plan, meant_to_stay);
}

static void read_ahead(struct machine *machine, const struct mlc_plan *read, u32 blocks)
{
	u64 end = end_of_volume(machine, read->span.first << machine->shift);
	u64 next = read->span.first + read->span.blocks;
	u64 last = min(next + blocks - 1, (end - 1) >> machine->shift);
	struct mlc_plan plan;

	for (u64 stop; next <= last; next = stop) {
		struct mlc_engine *engine = &machine_shard_of(machine, next)->engine;

		stop = min(last, next | (MLC_EXTENT_BLOCKS - 1)) + 1;
		if (!mlc_stage_look(engine, &plan, next, stop))
			continue;
		mlc_stage_commit(engine, &plan, existing(machine, stop - 1, end));
		count_runs(machine, &plan, false);
		mlc_stage_settle(engine, &plan, false);
	}
}

/* Plans the rest of a request whose @first part goes to the origin. Returns its shard. */
static struct machine_shard *add_second(struct machine *machine, struct mlc_plan *first,
					struct mlc_plan *second, struct rest *rest)
{
	struct machine_shard *leader = machine_shard_of(machine, first->span.first), *shard;
	bool write = rest->flags & MLC_WRITE;

	shard = begin(machine, second, rest, write);
	if (shard == leader)
		mlc_plan_unpin(&shard->engine, first);
	access_span(machine, shard, second);
	if (shard == leader)
		mlc_plan_repin(&shard->engine, first);
	commit(machine, shard, second, true);
	return shard;
}

/* Serves the next span of a request, or a pair. Returns true if that needed the origin. */
static bool serve_pinned(struct machine *machine, struct rest *rest)
{
	bool write = rest->flags & MLC_WRITE;
	struct machine_shard *shards[2];
	struct mlc_plan plans[2];
	u32 parts = 1, ahead = 0;

	shards[0] = begin(machine, plans, rest, write);
	access_span(machine, shards[0], plans);
	commit(machine, shards[0], plans, false);
	if (mlc_plan_pairs(plans, rest->sectors, machine->shift) && machine->time < machine->end)
		shards[parts++] = add_second(machine, &plans[0], &plans[1], rest);
	if (!rest->sectors)
		ahead = mlc_stage_reach(&shards[parts - 1]->engine, &plans[parts - 1],
					machine->readahead);
	if (parts == 2 && mlc_plan_join(&plans[0], &plans[1]))
		(write ? &machine->counts.writes : &machine->counts.reads)->requests--;

	for (u32 i = 0; i < parts; i++)
		count_runs(machine, &plans[i], write);
	if (ahead)
		read_ahead(machine, &plans[parts - 1], ahead);
	for (u32 i = 0; i < parts; i++)
		mlc_plan_settle(&shards[i]->engine, &plans[i], false);
	return plans->runs;
}

static __attribute__((noinline)) void serve_slowly(struct machine *machine, struct rest rest)
{
	while (rest.sectors && machine->time < machine->end) {
		struct rest piece = rest;
		bool waited = false;

		piece.sectors = sim_piece(rest.sector, rest.sectors, machine->shift);
		rest.sector += piece.sectors;
		rest.sectors -= piece.sectors;
		while (piece.sectors && machine->time < machine->end)
			waited |= serve_pinned(machine, &piece);
		if (!(rest.flags & MLC_WRITE)) {
			machine->counts.read_requests++;
			machine->counts.read_waits += waited;
		}
		attend_if_due(machine);
	}
}

/*
 * A request that lies in one extent, with no readahead and nothing due during it. Nearly all are
 * such, so they take the engine's short path.
 */
static __always_inline void serve_span(struct machine *machine, struct rest *rest, bool write)
{
	struct mlc_plan plan;
	struct machine_shard *shard = begin(machine, &plan, rest, write);
	const u32 *future = machine->future;
	struct mlc_instant instant;
	u32 hits = 0;

	mlc_instant_begin(&instant, &plan);
	do {
		struct mlc_outcome outcome;

		if (unlikely(future))
			belady_expect(shard->engine.cache,
				      future[machine->time + instant.access.offset]);
		if (write)
			mlc_instant_write(&shard->engine, &plan, &instant, &outcome);
		else
			mlc_instant_read(&shard->engine, &plan, &instant, &outcome);
		if (outcome.hit)
			hits++;
		else
			note_miss(machine, shard, instant.access.block, &outcome, write);
		if (write && plan.span.flags & MLC_DIRTIES)
			note_dirt(machine, shard, outcome.slot, instant.asked);
	} while (mlc_instant_next(&instant, &plan));
	count_accesses(machine, plan.span.blocks, hits, write);

	if (write) {
		bool meant_to_stay = plan.span.flags & MLC_DIRTIES;

		mlc_instant_end_write(&shard->engine, &plan, &instant);
		if (plan.runs)
			note_through(machine, shard, &plan, meant_to_stay);
	} else {
		mlc_instant_end_read(&plan);
		machine->counts.read_requests++;
		machine->counts.read_waits += plan.runs > 0;
	}
	count_runs(machine, &plan, write);
}

/* The same for a read of one whole block. Returns false if it needs a plan after all. */
static __always_inline bool read_block(struct machine *machine, const struct rest *rest)
{
	struct mlc_span span = { rest->sector >> machine->shift, .blocks = 1,
				 .flags = rest->flags };
	struct machine_shard *shard = machine_shard_of(machine, span.first);
	u32 slot = mlc_cache_find(shard->engine.cache, span.first);
	struct sim_result *counts = &machine->counts;
	struct mlc_outcome outcome;

	if (!mlc_instant_is_whole(&shard->engine, slot))
		return false;
	if (machine->follows_streams) {
		span.run = mlc_stream_note(&machine->streams, rest->sector, rest->sectors) >>
			   machine->shift;
		span.flags |= mlc_admission(&span, machine->mode, false, machine->bypass);
	}
	if (unlikely(machine->future))
		belady_expect(shard->engine.cache, machine->future[machine->time]);
	mlc_instant_read_block(&shard->engine, &span, slot, &outcome);
	counts->read_requests++;
	count_accesses(machine, 1, outcome.hit, false);
	if (outcome.hit)
		return true;

	note_miss(machine, shard, span.first, &outcome, false);
	counts->read_waits++;
	counts->reads.requests++;
	counts->reads.pages++;
	counts->reads.bytes += 1 << MLC_MASK_SHIFT;
	counts->seeks += machine_start_of(span.first, U8_MAX) != machine->read_end;
	machine->read_end = machine_end_of(span.first, U8_MAX);
	return true;
}

static __always_inline void serve(struct machine *machine, const struct trace_request *request)
{
	struct rest rest = { trace_address(request), request->sectors, sim_request_flags(request),
			     request->flags & MLCACHE_EVENT_FUA };
	u32 block = 1U << machine->shift, extent = MLC_EXTENT_BLOCKS << machine->shift;

	if (request->op == MLCACHE_OP_READ && rest.sectors == block &&
	    !(rest.sector & (block - 1)) && !machine->readahead && read_block(machine, &rest))
		return;
	if (request->op == MLCACHE_OP_FLUSH)
		machine_flush(machine);
	else if (request->op == MLCACHE_OP_DISCARD)
		machine_discard(machine, rest.sector, rest.sectors);
	else if (machine->readahead || (rest.sector & (extent - 1)) + rest.sectors > extent ||
		 machine->due - machine->time < (rest.sectors >> machine->shift) + 2)
		serve_slowly(machine, rest);
	else if (request->op == MLCACHE_OP_READ)
		serve_span(machine, &rest, false);
	else
		serve_span(machine, &rest, true);
}

/* Waiting for the index is most of a run's time, so its memory is asked for in two steps ahead. */
void machine_serve(struct machine *machine, const struct trace_request *requests, u32 count)
{
	const struct mlc_index *index = &machine->shards[0].engine.cache->index;
	u32 fetching = machine->nr_shards == 1 && count > 2 * AHEAD ? count - 2 * AHEAD : 0;
	u32 none = MLC_NONE, shift = machine->shift;
	const u32 *buckets[AHEAD] = { &none, &none, &none, &none };

	for (u32 i = 0; i < count; i++) {
		if (i < fetching) {
			const u32 **bucket = &buckets[i % AHEAD];

			__builtin_prefetch(&index->entries[**bucket]);
			*bucket = mlc_index_bucket(index, trace_address(&requests[i + 2 * AHEAD]) >>
								  shift);
			__builtin_prefetch(*bucket);
		}
		serve(machine, &requests[i]);
		if (unlikely(machine->time >= machine->due)) {
			attend_if_due(machine);
			if (machine->time == machine->end)
				return;
		}
	}
}
