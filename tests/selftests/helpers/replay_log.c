// SPDX-License-Identifier: GPL-2.0
/*
 * Cuts the power at every flush and FUA write in a log of dm-log-writes.
 *
 * The log holds writes in the order in which they became durable, and a mark
 * from model_check for each flush or FUA write that the cache acknowledged. A
 * mark raises the floor (see shadow.h) of the sectors that it vouches for, and
 * from then on they may not hold anything stale. Each write is also judged as
 * it lands, which covers every subset of those between two flushes.
 *
 * dm-log-writes keeps that order only if flushes reach it one at a time.
 */
#include <endian.h>
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "checker/history.h"

#define LOG_MAGIC 0x6a736677736872ULL
#define LOG_VERSION 1

enum { LOG_FLUSH = 1, LOG_FUA = 2, LOG_DISCARD = 4, LOG_MARK = 8 };

/* The first sector of the log, and of each entry. A write's data follows its entry. */
union log_sector {
	struct {
		uint64_t magic;
		uint64_t version;
		uint64_t entries;
		uint32_t sector_bytes;
	} super;
	struct {
		uint64_t sector;
		uint64_t sectors;
		uint64_t flags;
		uint64_t text_bytes;
		char text[16];
	} entry;
	char bytes[SECTOR_BYTES];
};

struct entry {
	uint32_t sector;
	uint32_t sectors;
	uint32_t flags;
	uint32_t *contents; /* of a write */
	const struct op *acknowledged; /* of one of model_check's marks */
	uint64_t horizon; /* nothing that began after this tick can be in the log yet */
};

struct disk_sector {
	uint64_t floor; /* 0 while nothing is promised */
	uint64_t zeroed; /* the last end of a request, begun by now, that may leave zeroes */
	uint64_t fua_epoch; /* when a FUA write last landed here */
	uint32_t content;
};

struct replay {
	struct history history;
	struct entry *entries;
	uint64_t nr_entries;
	struct disk_sector *disk;
	uint32_t sectors;

	uint64_t position; /* in @entries */
	uint64_t epoch; /* 1 + the flushes so far */
	uint32_t begun; /* the requests before this one are within the horizon */
	uint32_t flushed; /* and those before this one are covered by a flush */
	uint64_t fuas;
	uint64_t marks;
};

static void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count + 1, size);

	if (!memory)
		err(1, "replay");
	return memory;
}

static void read_sector(FILE *log, union log_sector *sector)
{
	if (!fread(sector, sizeof(*sector), 1, log))
		errx(1, "the log is cut short");
}

static void read_entry(const struct replay *replay, FILE *log, struct entry *entry)
{
	union log_sector raw;
	uint64_t sector, sectors;
	uint32_t index;

	read_sector(log, &raw);
	sector = le64toh(raw.entry.sector);
	sectors = le64toh(raw.entry.sectors);
	if (sectors && (sector > replay->sectors || sectors > replay->sectors - sector))
		errx(1, "the log has a request at %" PRIu64 ", outside the area tested", sector);
	entry->sector = (uint32_t)sector;
	entry->sectors = (uint32_t)sectors;
	entry->flags = (uint32_t)le64toh(raw.entry.flags);

	if (entry->flags & LOG_MARK) {
		if (sscanf(raw.entry.text, "%10u", &index) != 1)
			return;
		if (index >= replay->history.count || !replay->history.ops[index].marked)
			errx(1, "the log and the history are of different runs");
		entry->acknowledged = &replay->history.ops[index];
	} else if (!(entry->flags & LOG_DISCARD)) {
		entry->contents = allocate(entry->sectors, sizeof(*entry->contents));
		for (uint32_t i = 0; i < entry->sectors; i++) {
			read_sector(log, &raw);
			entry->contents[i] = sector_content(&raw, entry->sector + i);
		}
	}
}

static void read_log(struct replay *replay, const char *path)
{
	FILE *log = fopen(path, "r");
	uint64_t horizon = IN_FLIGHT;
	union log_sector raw;

	if (!log)
		err(1, "%s", path);
	read_sector(log, &raw);
	if (le64toh(raw.super.magic) != LOG_MAGIC || le64toh(raw.super.version) != LOG_VERSION ||
	    le32toh(raw.super.sector_bytes) != SECTOR_BYTES)
		errx(1, "%s is not a log of dm-log-writes with 512-byte sectors", path);
	replay->nr_entries = le64toh(raw.super.entries);
	replay->entries = allocate(replay->nr_entries, sizeof(*replay->entries));
	for (uint64_t i = 0; i < replay->nr_entries; i++)
		read_entry(replay, log, &replay->entries[i]);
	fclose(log);

	for (uint64_t i = replay->nr_entries; i--;) {
		if (replay->entries[i].acknowledged)
			horizon = MIN(horizon, replay->entries[i].acknowledged->marked);
		replay->entries[i].horizon = horizon;
	}
}

/* When the request that may have left @content in @sector ended; 0 if there was none. */
static uint64_t end_of(const struct replay *replay, uint32_t sector, uint32_t content)
{
	const struct op *write = history_find(&replay->history, sector, content);

	if (content == CONTENT_ZEROES)
		return replay->disk[sector].zeroed;
	return write ? write->end : 0;
}

static void judge(const struct replay *replay, uint32_t sector, uint32_t content)
{
	uint64_t floor = replay->disk[sector].floor;

	if (!floor || end_of(replay, sector, content) > floor)
		return;
	warnx("DATA LOST if the power fails at entry %" PRIu64
	      " of the log: the write that began at tick %" PRIu64 " was acknowledged as durable",
	      replay->position, floor);
	history_explain(&replay->history, sector, content,
			replay->entries[replay->position].horizon);
	exit(1);
}

static void cut_power(const struct replay *replay)
{
	for (uint32_t sector = 0; sector < replay->sectors; sector++)
		judge(replay, sector, replay->disk[sector].content);
}

static void advance_horizon(struct replay *replay, uint64_t horizon)
{
	for (; replay->begun < replay->history.count; replay->begun++) {
		const struct op *op = &replay->history.ops[replay->begun];

		if (op->start > horizon)
			break;
		for (uint32_t i = op->sector; op_may_zero(op) && op_covers(op, i); i++)
			replay->disk[i].zeroed = MAX(replay->disk[i].zeroed, op->end);
	}
}

static void promise(struct replay *replay, const struct op *op)
{
	for (uint32_t i = op->sector; op_overwrites(op) && op_covers(op, i); i++) {
		replay->disk[i].floor = MAX(replay->disk[i].floor, op->start);
		judge(replay, i, replay->disk[i].content);
	}
}

static void promise_all_before(struct replay *replay, uint64_t tick)
{
	const struct op *ops = replay->history.ops;

	for (uint32_t i = replay->flushed; ops[i].start < tick; i++) {
		if (ops[i].end > tick)
			continue;
		promise(replay, &ops[i]);
		if (i == replay->flushed)
			replay->flushed++;
	}
}

static void land(struct replay *replay, const struct entry *entry, uint32_t sector)
{
	struct disk_sector *disk = &replay->disk[sector];
	uint32_t content;

	/* A disk may zero the sector or leave it be, so both must do. */
	if (entry->flags & LOG_DISCARD) {
		if (disk->fua_epoch != replay->epoch)
			judge(replay, sector, CONTENT_ZEROES);
		return;
	}

	/*
	 * A FUA write is logged at once, and a plain one only at the next flush.
	 * Where both hit a sector, the log has lost their order; the history has it.
	 */
	content = entry->contents[sector - entry->sector];
	if (entry->flags & LOG_FUA)
		disk->fua_epoch = replay->epoch;
	else if (disk->fua_epoch == replay->epoch && content != CONTENT_GARBAGE &&
		 end_of(replay, sector, content) < end_of(replay, sector, disk->content))
		return;
	disk->content = content;
	judge(replay, sector, content);
}

static void replay_entry(struct replay *replay, const struct entry *entry)
{
	const struct op *op = entry->acknowledged;

	advance_horizon(replay, entry->horizon);
	if (op && op->kind == OP_FLUSH)
		promise_all_before(replay, op->start);
	else if (op)
		promise(replay, op);
	replay->marks += !!op;

	for (uint32_t i = 0; i < entry->sectors; i++)
		land(replay, entry, entry->sector + i);
	if (entry->flags & LOG_FLUSH)
		replay->epoch++;
	else if (entry->flags & LOG_FUA)
		replay->fuas++;
	if (entry->flags & (LOG_FLUSH | LOG_FUA))
		cut_power(replay);
}

int main(int argc, char **argv)
{
	struct replay replay = { .epoch = 1 };
	uint64_t marks = 0;

	if (argc != 3)
		errx(2, "usage: replay_log LOG HISTORY");
	history_load(&replay.history, argv[2]);
	for (uint32_t i = 0; i < replay.history.count; i++) {
		const struct op *op = &replay.history.ops[i];

		replay.sectors = MAX(replay.sectors, op->sector + op->sectors);
		marks += !!op->marked;
	}
	replay.disk = allocate(replay.sectors, sizeof(*replay.disk));
	for (uint32_t i = 0; i < replay.sectors; i++)
		replay.disk[i].content = CONTENT_GARBAGE;
	read_log(&replay, argv[1]);

	for (; replay.position < replay.nr_entries; replay.position++)
		replay_entry(&replay, &replay.entries[replay.position]);
	if (!marks || replay.marks != marks)
		errx(1, "the log has %" PRIu64 " of %" PRIu64 " marks: did it fill up?",
		     replay.marks, marks);

	printf("points %" PRIu64 " flushes %" PRIu64 " fua %" PRIu64 " acknowledged %" PRIu64 "\n",
	       replay.epoch - 1 + replay.fuas, replay.epoch - 1, replay.fuas, marks);
	return 0;
}
