// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "learn/tape.h"
#include "policy/svm_lru/order.h"
#include "sim/walk.h"
#include "util/map.h"
#include "util/progress.h"
#include "util/report.h"

/* Thinning leaves at least this much. */
#define MIN_CAPACITY 1024U
#define MIN_STEPS (1U << 18)

struct recorder {
	struct tape *tape;
	u32 room; /* for steps */
	struct mlc_features features;
	struct mlc_arena arena;
	struct map ids;
	u16 seen[MLC_NR_CELLS]; /* one more than the index into the tape's cells */
};

static void classify(struct recorder *recorder, const struct mlc_access *access,
		     struct tape_step *step)
{
	struct tape *tape = recorder->tape;
	u32 before = recorder->features.tick;
	u32 cell = mlc_features_observe(&recorder->features, access).cell;

	if (!recorder->seen[cell]) {
		tape->cells[tape->nr_cells++] = (u16)cell;
		recorder->seen[cell] = (u16)tape->nr_cells;
	}
	step->cell = recorder->seen[cell] - 1;
	step->ticks = (u16)(recorder->features.tick - before);
}

static int append(struct recorder *recorder, const struct mlc_access *access)
{
	u64 *id = map_put(&recorder->ids, access->block);
	struct tape_step step = { .cell = TAPE_AROUND };
	struct tape *tape = recorder->tape;

	if (tape->count == TAPE_MAX_STEPS)
		return report_error("more than %u accesses to learn from: use --until",
				    TAPE_MAX_STEPS);
	if (tape->count == recorder->room) {
		recorder->room = max(2 * recorder->room, MIN_STEPS);
		tape->steps = xreallocarray(tape->steps, recorder->room, sizeof(step));
	}
	if (!*id)
		*id = ++tape->ids;
	step.id = (u32)*id;
	if (!(access->flags & MLC_NO_ADMIT))
		classify(recorder, access, &step);
	tape->steps[tape->count++] = step;
	return 0;
}

/* By a hash unlike those of the notes, which would otherwise fill unevenly. */
static bool is_kept(u64 block, u32 thinning)
{
	return !mlc_hash_scale(mlc_hash(block ^ 0x5555555555555555ULL), thinning);
}

static int record(struct recorder *recorder, const struct train_job *job, u64 early)
{
	struct tape *tape = recorder->tape;
	struct mlc_access access;
	struct sim_walk walk;

	if (mlc_features_init(&recorder->features, &recorder->arena, tape->capacity))
		return report_error("out of memory");
	sim_walk_init(&walk, job->trace, job->mode);
	if (job->limits)
		walk.bypass = mlc_kb_to_blocks((u32)job->limits[MLC_BYPASS_KB], walk.shift, true);
	for (u64 done = 0; done < job->accesses && sim_walk_access(&walk, &access); done++) {
		if (is_kept(access.block, tape->thinning) && append(recorder, &access))
			return -1;
		if (done < early)
			tape->split = tape->count;
		if (done % MIN_STEPS == 0)
			progress_show("features", (double)done / (double)job->accesses);
	}
	return 0;
}

struct tape *tape_create(const struct train_job *job, u64 early)
{
	u32 thinning = (u32)max(min(job->blocks / MIN_CAPACITY, job->accesses / MIN_STEPS), 1U);
	struct recorder *recorder = xcalloc(1, sizeof(*recorder));
	struct tape *tape = xcalloc(1, sizeof(*tape));

	/* A cache larger than the trace never fills, and needs no more notes than this. */
	tape->capacity = (u32)min(min(job->blocks, job->accesses) / thinning, TAPE_MAX_STEPS);
	tape->thinning = thinning;
	recorder->tape = tape;
	if (record(recorder, job, early)) {
		tape_free(tape);
		tape = NULL;
	}
	mlc_arena_free(&recorder->arena);
	map_free(&recorder->ids);
	free(recorder);
	return tape;
}

void tape_free(struct tape *tape)
{
	if (tape)
		free(tape->steps);
	free(tape);
}

struct player {
	struct svm_lru_order order;
	bool *resident;
	u32 free;
	u32 guard;
	bool classes[MLC_NR_CELLS];
};

/* Returns true for a miss. */
static inline bool play(struct player *player, struct tape_step step)
{
	struct svm_lru_order *order = &player->order;
	bool around = step.cell == TAPE_AROUND;
	bool reused = around ? svm_lru_order_class(order, step.id) : player->classes[step.cell];

	if (player->resident[step.id]) {
		svm_lru_order_hit(order, step.id, reused, player->guard);
		return false;
	}
	if (around)
		return true;
	if (player->free) {
		player->free--;
	} else {
		u32 victim = order->lists[svm_lru_order_next(order, player->guard)].head;

		svm_lru_order_del(order, victim);
		player->resident[victim] = false;
	}
	svm_lru_order_add(order, step.id, reused, false);
	player->resident[step.id] = true;
	return true;
}

u32 tape_replay(const struct tape *tape, const struct svm_lru_model *model)
{
	struct player player = {
		.order.links = xcalloc(tape->ids + 1, sizeof(*player.order.links)),
		.order.stamps = xcalloc(tape->ids + 1, sizeof(*player.order.stamps)),
		.resident = xcalloc(tape->ids + 1, sizeof(*player.resident)),
		.free = tape->capacity,
		.guard = svm_lru_model_is_lru(model) ? 1 : model->guard,
	};
	u32 misses = 0;

	for (u32 i = 0; i < tape->nr_cells; i++)
		player.classes[i] = svm_lru_model_reused(model, tape->cells[i]);
	for (u32 i = 0; i < tape->count; i++)
		misses += play(&player, tape->steps[i]) && i >= tape->split;
	free(player.order.links);
	free(player.order.stamps);
	free(player.resident);
	return misses;
}
