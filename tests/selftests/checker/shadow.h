/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The shadow copy: what each sector may hold while requests for it overlap.
 *
 * A write is stale once another has run wholly after it. So a sector has a
 * floor, the latest start of any completed write, and may hold any write that
 * ended above its floor. Writes that overlap may land in either order, but the
 * first read that has the sector to itself settles which, and raises the floor:
 * the answer may not change when the cache drops its copy.
 *
 * Any thread may call these. The lock is never held across I/O.
 */
#ifndef CHECKER_SHADOW_H
#define CHECKER_SHADOW_H

#include <pthread.h>

#include "history.h"

struct shadow_sector {
	uint64_t floor;
	uint64_t changed; /* the last end of a request other than a read */
	uint64_t zeroed; /* the last end of one that may have left zeroes */
	uint32_t settled; /* the content that set the floor */
	uint16_t changing; /* those two kinds of request, in flight */
	uint16_t zeroing;
};

struct shadow {
	pthread_mutex_t lock; /* guards all of it */
	struct history history;
	struct shadow_sector *sectors;
	uint64_t now;
};

/* What a range could hold at one moment, to judge a read that comes after it. */
struct snapshot {
	uint64_t tick;
	uint32_t sector;
	uint32_t sectors;
	struct shadow_sector *state; /* the caller's, with room for the range */
};

void shadow_init(struct shadow *shadow, uint32_t sectors);

/* Returns the request's index in the history. */
uint32_t shadow_begin(struct shadow *shadow, enum op_kind kind, uint32_t sector, uint32_t sectors);
void shadow_end(struct shadow *shadow, uint32_t index, bool failed);
void shadow_note_marked(struct shadow *shadow, uint32_t index);

void shadow_snapshot(struct shadow *shadow, struct snapshot *snapshot, uint32_t sector,
		     uint32_t sectors);

/* Lowers the snapshot to what the FUA write @index alone promises of the origin. */
void shadow_snapshot_fua(struct shadow *shadow, struct snapshot *snapshot, uint32_t index);

/*
 * Exits, naming @what, unless @data is a possible content of the snapshot's
 * range. A read of the origin does not @settle anything: the cache may be ahead.
 */
void shadow_judge(struct shadow *shadow, const struct snapshot *snapshot, const void *data,
		  bool settle, const char *what);

void shadow_print_in_flight(struct shadow *shadow);

#endif
