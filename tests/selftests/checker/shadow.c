// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "shadow.h"

void shadow_init(struct shadow *shadow, uint32_t sectors)
{
	*shadow = (struct shadow){ .lock = PTHREAD_MUTEX_INITIALIZER };
	shadow->sectors = calloc(sectors, sizeof(*shadow->sectors));
	if (!shadow->sectors)
		err(1, "shadow");
}

uint32_t shadow_begin(struct shadow *shadow, enum op_kind kind, uint32_t sector, uint32_t sectors)
{
	struct op op = { .end = IN_FLIGHT, .sector = sector, .sectors = sectors, .kind = kind };
	uint32_t index;

	pthread_mutex_lock(&shadow->lock);
	op.start = ++shadow->now;
	index = history_add(&shadow->history, &op);
	for (uint32_t i = sector; i < sector + sectors; i++) {
		shadow->sectors[i].changing++;
		shadow->sectors[i].zeroing += op_may_zero(&op);
	}
	pthread_mutex_unlock(&shadow->lock);
	return index;
}

void shadow_end(struct shadow *shadow, uint32_t index, bool failed)
{
	struct op *op;

	pthread_mutex_lock(&shadow->lock);
	op = &shadow->history.ops[index];
	op->end = ++shadow->now;
	op->failed = failed;
	for (uint32_t i = 0; i < op->sectors; i++) {
		struct shadow_sector *state = &shadow->sectors[op->sector + i];

		state->changing--;
		state->changed = op->end;
		if (op_may_zero(op)) {
			state->zeroing--;
			state->zeroed = op->end;
		}
		if (op_overwrites(op) && op->start > state->floor) {
			state->floor = op->start;
			state->settled = op_may_zero(op) ? CONTENT_ZEROES : index;
		}
	}
	pthread_mutex_unlock(&shadow->lock);
}

void shadow_note_marked(struct shadow *shadow, uint32_t index)
{
	pthread_mutex_lock(&shadow->lock);
	shadow->history.ops[index].marked = ++shadow->now;
	pthread_mutex_unlock(&shadow->lock);
}

void shadow_snapshot(struct shadow *shadow, struct snapshot *snapshot, uint32_t sector,
		     uint32_t sectors)
{
	snapshot->sector = sector;
	snapshot->sectors = sectors;
	pthread_mutex_lock(&shadow->lock);
	snapshot->tick = ++shadow->now;
	memcpy(snapshot->state, &shadow->sectors[sector], sectors * sizeof(*snapshot->state));
	pthread_mutex_unlock(&shadow->lock);
}

void shadow_snapshot_fua(struct shadow *shadow, struct snapshot *snapshot, uint32_t index)
{
	struct op op;

	pthread_mutex_lock(&shadow->lock);
	op = shadow->history.ops[index];
	pthread_mutex_unlock(&shadow->lock);

	snapshot->tick = op.start;
	snapshot->sector = op.sector;
	snapshot->sectors = op.sectors;
	for (uint32_t i = 0; i < op.sectors; i++)
		snapshot->state[i] = (struct shadow_sector){ .floor = op.start, .settled = index };
}

static bool may_hold(const struct shadow *shadow, const struct shadow_sector *then, uint32_t sector,
		     uint32_t content)
{
	const struct shadow_sector *state = &shadow->sectors[sector];
	const struct op *write = history_find(&shadow->history, sector, content);

	if (content == then->settled)
		return true;
	if (content == CONTENT_ZEROES)
		return state->zeroing || state->zeroed > then->floor;
	return write && write->end > then->floor;
}

void shadow_judge(struct shadow *shadow, const struct snapshot *snapshot, const void *data,
		  bool settle, const char *what)
{
	pthread_mutex_lock(&shadow->lock);
	for (uint32_t i = 0; i < snapshot->sectors; i++) {
		uint32_t sector = snapshot->sector + i;
		uint32_t content = sector_content(data + (size_t)i * SECTOR_BYTES, sector);
		struct shadow_sector *state = &shadow->sectors[sector];
		bool quiet = !state->changing && state->changed < snapshot->tick;

		/* A RAM disk too can show half a sector to a read that races with a write. */
		if (content == CONTENT_GARBAGE && (!quiet || !settle))
			continue;
		if (!may_hold(shadow, &snapshot->state[i], sector, content)) {
			warnx("WRONG DATA in %s of %u+%u, ticks %" PRIu64 "..%" PRIu64
			      ": all that ended by tick %" PRIu64
			      " was stale or ruled out by a read",
			      what, snapshot->sector, snapshot->sectors, snapshot->tick,
			      shadow->now, snapshot->state[i].floor);
			history_explain(&shadow->history, sector, content, shadow->now + 1);
			exit(1);
		}
		if (quiet && settle && snapshot->tick > state->floor) {
			state->floor = snapshot->tick;
			state->settled = content;
		}
	}
	pthread_mutex_unlock(&shadow->lock);
}

void shadow_print_in_flight(struct shadow *shadow)
{
	pthread_mutex_lock(&shadow->lock);
	for (uint32_t i = 0; i < shadow->history.count; i++)
		if (shadow->history.ops[i].end == IN_FLIGHT)
			history_print_op(&shadow->history, i);
	pthread_mutex_unlock(&shadow->lock);
}
