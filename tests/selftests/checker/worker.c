// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <linux/fs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "dm.h"
#include "random.h"
#include "worker.h"

#define PAGE_SECTORS 8U
#define MAX_SECTORS 2560U /* more than an extent, so that a request may touch three */
#define HOT_SECTORS 48U

struct range {
	uint32_t sector;
	uint32_t sectors;
};

static size_t bytes(uint32_t sectors)
{
	return (size_t)sectors * SECTOR_BYTES;
}

static uint32_t pick_length(struct worker *worker)
{
	uint32_t roll = random_below(&worker->random, 200);

	if (roll < 100)
		return 1 + random_below(&worker->random, 2 * PAGE_SECTORS);
	if (roll < 170)
		return (1 + random_below(&worker->random, 4)) * PAGE_SECTORS;
	return 1 + random_below(&worker->random, roll < 199 ? 128 : MAX_SECTORS);
}

static struct range pick_range(struct worker *worker)
{
	struct load *load = worker->load;
	uint32_t sector = random_below(&worker->random, load->sectors);
	uint32_t sectors = roundup(pick_length(worker), load->unit);
	uint32_t roll = random_below(&worker->random, 100);

	if (roll < 1)
		load->hot = sector;
	else if (roll < 3)
		sector = load->sectors - 1 - sector % HOT_SECTORS;
	else if (roll < 50)
		sector = load->hot + sector % HOT_SECTORS;
	if (!(sectors % PAGE_SECTORS))
		sector -= sector % PAGE_SECTORS;

	if (worker->stream) {
		worker->stream--;
		sector = worker->next;
	} else if (random_percent(&worker->random, 2)) {
		worker->stream = random_below(&worker->random, 24);
	}
	sector = sector % load->sectors / load->unit * load->unit;
	sectors = MIN(sectors, load->sectors - sector);
	worker->next = sector + sectors;
	return (struct range){ sector, sectors };
}

/* The buffer's pages need not line up with the cache's. */
static void *pick_buffer(struct worker *worker)
{
	uint32_t unit = worker->load->unit;

	return worker->buffer + bytes(random_below(&worker->random, PAGE_SECTORS) / unit * unit);
}

/* Counts a request whose @result is negative if it failed, and returns whether it succeeded. */
static bool count(struct load *load, enum op_kind kind, struct range range, long result)
{
	load->done[kind]++;
	if (result >= 0)
		return true;
	if (!load->may_fail)
		err(1, "%s of %u+%u", op_names[kind], range.sector, range.sectors);
	load->failed++;
	return false;
}

static long whole(long result, struct range range)
{
	if (result < 0 || (size_t)result == bytes(range.sectors))
		return result;
	errno = EIO;
	return -1;
}

/* Reads the range of the worker's snapshot. */
static void read_and_judge(struct worker *worker, int fd, bool settle, const char *what)
{
	struct range range = { worker->snapshot.sector, worker->snapshot.sectors };
	void *data = pick_buffer(worker);
	long result;

	/* What an earlier request left in the buffer must not pass for an answer. */
	memset(data, 0xa5, bytes(range.sectors));
	result = pread(fd, data, bytes(range.sectors), (off_t)bytes(range.sector));
	if (count(worker->load, OP_READ, range, whole(result, range)))
		shadow_judge(&worker->load->shadow, &worker->snapshot, data, settle, what);
}

static void do_read(struct worker *worker, struct range range, int fd, const char *what)
{
	shadow_snapshot(&worker->load->shadow, &worker->snapshot, range.sector, range.sectors);
	read_and_judge(worker, fd, true, what);
}

/* A synchronous O_DSYNC write is followed by a flush, which would hide a FUA that did nothing. */
static long write_fua(struct worker *worker, const void *data, struct range range)
{
	struct iocb request = {
		.aio_lio_opcode = IOCB_CMD_PWRITE,
		.aio_fildes = (uint32_t)worker->load->device,
		.aio_rw_flags = RWF_DSYNC,
		.aio_buf = (uintptr_t)data,
		.aio_nbytes = bytes(range.sectors),
		.aio_offset = (int64_t)bytes(range.sector),
	};
	struct iocb *list = &request;
	struct io_event event;

	if (syscall(SYS_io_submit, worker->aio, 1, &list) != 1)
		err(1, "io_submit");
	while (syscall(SYS_io_getevents, worker->aio, 1, 1, &event, NULL) != 1)
		if (errno != EINTR)
			err(1, "io_getevents");
	errno = (int)-event.res;
	return event.res;
}

/* Notes in the origin's log that the flush or FUA write @index was acknowledged, for replay_log. */
static void log_acknowledgement(struct load *load, uint32_t index)
{
	char text[32];

	snprintf(text, sizeof(text), "mark %u", index);
	if (dm_message(load->log, text))
		err(1, "%s", text);
	shadow_note_marked(&load->shadow, index);
}

static void do_write(struct worker *worker, struct range range, enum op_kind kind)
{
	struct load *load = worker->load;
	uint32_t index = shadow_begin(&load->shadow, kind, range.sector, range.sectors);
	void *data = pick_buffer(worker);
	long result;
	bool done;

	for (uint32_t i = 0; i < range.sectors; i++)
		stamp_sector(data + bytes(i), range.sector + i, index);
	if (kind == OP_FUA)
		result = write_fua(worker, data, range);
	else
		result = pwrite(load->device, data, bytes(range.sectors),
				(off_t)bytes(range.sector));
	done = count(load, kind, range, whole(result, range));
	shadow_end(&load->shadow, index, !done);

	if (done && kind == OP_FUA && load->log) {
		log_acknowledgement(load, index);
	} else if (done && kind == OP_FUA) {
		shadow_snapshot_fua(&load->shadow, &worker->snapshot, index);
		read_and_judge(worker, load->origin, false, "the origin after a FUA write");
	}
}

/* Without a log, looks for @sample on the origin afterwards. */
static void do_flush(struct worker *worker, struct range sample)
{
	struct load *load = worker->load;
	uint32_t index;
	bool done;

	shadow_snapshot(&load->shadow, &worker->snapshot, sample.sector, sample.sectors);
	index = shadow_begin(&load->shadow, OP_FLUSH, 0, 0);
	done = count(load, OP_FLUSH, (struct range){}, fdatasync(load->device));
	shadow_end(&load->shadow, index, !done);
	if (done && load->log)
		log_acknowledgement(load, index);
	else if (done)
		read_and_judge(worker, load->origin, false, "the origin after a flush");
}

static void do_erase(struct worker *worker, struct range range, enum op_kind kind)
{
	struct load *load = worker->load;
	uint32_t index = shadow_begin(&load->shadow, kind, range.sector, range.sectors);
	uint64_t span[2] = { bytes(range.sector), bytes(range.sectors) };
	int result = ioctl(load->device, kind == OP_DISCARD ? BLKDISCARD : BLKZEROOUT, span);
	bool unsupported = result && kind == OP_DISCARD && errno == EOPNOTSUPP;

	shadow_end(&load->shadow, index, unsupported || !count(load, kind, range, result));
}

static void do_random(struct worker *worker)
{
	struct range range = pick_range(worker);
	uint32_t roll = random_below(&worker->random, 100);

	if (random_percent(&worker->random, worker->load->sync_percent)) {
		if (roll < 40)
			do_flush(worker, range);
		else
			do_write(worker, range, OP_FUA);
	} else if (roll < (worker->stream ? 75 : 45)) {
		do_read(worker, range, worker->load->device, "a read");
	} else if (roll < 94) {
		do_write(worker, range, OP_WRITE);
	} else {
		do_erase(worker, range, roll < 97 ? OP_DISCARD : OP_ZEROES);
	}
}

void *worker_run(void *argument)
{
	struct worker *worker = argument;

	while (!worker->load->stop)
		do_random(worker);
	return NULL;
}

static struct range chunk_at(const struct load *load, uint32_t sector)
{
	return (struct range){ sector, MIN(MAX_SECTORS, load->sectors - sector) };
}

void worker_flush(struct worker *worker)
{
	do_flush(worker, chunk_at(worker->load, 0));
}

void worker_fill(struct worker *worker)
{
	for (uint32_t sector = 0; sector < worker->load->sectors; sector += MAX_SECTORS)
		do_write(worker, chunk_at(worker->load, sector), OP_WRITE);
	worker_flush(worker);
}

void worker_verify(struct worker *worker, int fd, const char *what)
{
	for (uint32_t sector = 0; sector < worker->load->sectors; sector += MAX_SECTORS)
		do_read(worker, chunk_at(worker->load, sector), fd, what);
}

void worker_init(struct worker *worker, struct load *load, uint64_t seed)
{
	*worker = (struct worker){ .load = load, .random = seed };
	worker->buffer = aligned_alloc(bytes(PAGE_SECTORS), bytes(MAX_SECTORS + PAGE_SECTORS));
	worker->snapshot.state = calloc(MAX_SECTORS, sizeof(*worker->snapshot.state));
	if (!worker->buffer || !worker->snapshot.state || syscall(SYS_io_setup, 1, &worker->aio))
		err(1, "starting a worker");
}
