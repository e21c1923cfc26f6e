// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <linux/kernel.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <unistd.h>

#include "device/disk.h"
#include "device/replay.h"
#include "device/shadow.h"
#include "sim/walk.h"
#include "util/clock.h"
#include "util/progress.h"
#include "util/report.h"
#include "util/units.h"

/* One bio holds this much. A longer request goes out in pieces, cut as the simulator cuts it. */
#define EXTENT_BYTES (MLC_EXTENT_BLOCKS * DEVICE_PAGE_BYTES)
#define EXTENT_SECTORS (EXTENT_BYTES / TRACE_SECTOR)

#define MISMATCHES_SHOWN 10
#define PROGRESS_EVERY 256

struct job {
	struct replay *replay;
	pthread_t thread;
	u8 *buffer;
	bool busy; /* the rest describes a request in flight */
	struct trace_request request; /* placed on the device */
	u64 number; /* in the trace, from 1 */
	u64 ns;
	u64 verified;
};

struct replay {
	const struct replay_options *options;
	const char *path;
	struct disk disk;
	struct shadow shadow;
	u64 *volume_starts;
	u64 sectors; /* of the device, as far as it is used */
	u64 requests;

	pthread_mutex_t turn; /* held while a job takes a request and waits to start it */
	struct trace_cursor cursor;
	u64 taken;

	pthread_mutex_t lock; /* inside @turn; guards the rest, and each job's @busy */
	pthread_cond_t finished;
	struct replay_result *result;
	bool failed;
	struct job jobs[REPLAY_MAX_JOBS];
};

static u64 align_up(u64 value, u64 unit)
{
	return (value + unit - 1) / unit * unit;
}

static int lay_out(struct replay *replay, const struct trace_info *info)
{
	u64 unit = replay->disk.sector_bytes / TRACE_SECTOR;
	u64 room = replay->disk.bytes / replay->disk.sector_bytes * unit;
	char needed[UNITS_TEXT], present[UNITS_TEXT];
	u64 end = 0;

	for (u32 i = 0; i < info->volumes; i++) {
		replay->volume_starts[i] = align_up(end, EXTENT_SECTORS);
		end = replay->volume_starts[i] + align_up(info->volume_sectors[i], unit);
	}
	replay->sectors = min(max(end, unit), room);
	if (!room)
		return report_error("%s is empty", replay->path);
	if (end <= room || replay->options->wrap)
		return 0;
	return report_error("%s spans %s, but %s has %s; --wrap folds the trace onto it",
			    info->name, format_bytes(end * TRACE_SECTOR, needed), replay->path,
			    format_bytes(replay->disk.bytes, present));
}

/* Widens the request to the device's sectors; a discard is narrowed, perhaps to nothing. */
static void place(const struct replay *replay, struct trace_request *request)
{
	u64 unit = replay->disk.sector_bytes / TRACE_SECTOR;
	u64 start = (replay->volume_starts[request->volume] + request->sector) % replay->sectors;
	u64 end = min(start + request->sectors, replay->sectors);

	if (request->op == MLCACHE_OP_DISCARD) {
		start = align_up(start, unit);
		end = max(start, end - end % unit);
	} else {
		start -= start % unit;
		end = align_up(end, unit);
	}
	request->sector = start;
	request->sectors = (u32)(end - start);
}

static bool conflict(const struct trace_request *a, const struct trace_request *b)
{
	if (a->op == MLCACHE_OP_READ && b->op == MLCACHE_OP_READ)
		return false;
	return a->sector < b->sector + b->sectors && b->sector < a->sector + a->sectors;
}

static bool must_wait(const struct replay *replay, const struct job *job)
{
	for (u32 i = 0; i < replay->options->jobs; i++)
		if (replay->jobs[i].busy && conflict(&replay->jobs[i].request, &job->request))
			return true;
	return false;
}

static bool take_request(struct replay *replay, struct job *job)
{
	const struct trace_request *next;
	bool taken = false;

	pthread_mutex_lock(&replay->turn);
	next = trace_next(&replay->cursor);
	if (next) {
		job->request = *next;
		job->number = ++replay->taken;
		if (next->op != MLCACHE_OP_FLUSH)
			place(replay, &job->request);
		if (job->number % PROGRESS_EVERY == 0)
			progress_show("replaying", (double)job->number / (double)replay->requests);

		pthread_mutex_lock(&replay->lock);
		while (must_wait(replay, job))
			pthread_cond_wait(&replay->finished, &replay->lock);
		taken = !replay->failed;
		job->busy = taken;
		pthread_mutex_unlock(&replay->lock);
	}
	pthread_mutex_unlock(&replay->turn);
	return taken;
}

static void verify(struct replay *replay, struct job *job, u64 sector, u32 sectors)
{
	char why[SHADOW_TEXT];

	job->verified += sectors;
	for (u32 i = 0; i < sectors; i++) {
		if (shadow_check(&replay->shadow, sector + i, job->buffer + i * TRACE_SECTOR, why))
			continue;
		pthread_mutex_lock(&replay->lock);
		if (replay->result->mismatches++ < MISMATCHES_SHOWN)
			report_error("request %llu: sector %llu %s", job->number, sector + i, why);
		pthread_mutex_unlock(&replay->lock);
	}
}

/* These return 0 or -errno, and add to the job's time only what the device took. */
static int transfer_piece(struct replay *replay, struct job *job, u64 sector, u32 sectors)
{
	struct iovec data = { .iov_base = job->buffer, .iov_len = sectors * TRACE_SECTOR };
	bool write = job->request.op == MLCACHE_OP_WRITE;
	off_t offset = (off_t)(sector * TRACE_SECTOR);
	ssize_t done;
	u64 start;

	if (write && replay->options->verify)
		shadow_write(&replay->shadow, sector, sectors, job->number, job->buffer);
	start = clock_ns();
	if (write)
		done = pwritev2(replay->disk.fd, &data, 1, offset,
				job->request.flags & MLCACHE_EVENT_FUA ? RWF_DSYNC : 0);
	else
		done = preadv(replay->disk.fd, &data, 1, offset);
	job->ns += clock_ns() - start;
	if (done != (ssize_t)data.iov_len)
		return done < 0 ? -errno : -EIO;
	if (!write && replay->options->verify)
		verify(replay, job, sector, sectors);
	return 0;
}

static int transfer(struct replay *replay, struct job *job)
{
	u64 sector = job->request.sector;
	u32 left = job->request.sectors;
	int error = 0;

	while (left && !error) {
		u32 piece = sim_piece(sector, left, MLC_BLOCK_SHIFT);

		error = transfer_piece(replay, job, sector, piece);
		sector += piece;
		left -= piece;
	}
	return error;
}

static int discard_or_flush(struct replay *replay, struct job *job)
{
	const struct trace_request *request = &job->request;
	u64 range[] = { request->sector * TRACE_SECTOR, (u64)request->sectors * TRACE_SECTOR };
	u64 start = clock_ns();
	int failed;

	if (request->op == MLCACHE_OP_FLUSH)
		failed = fdatasync(replay->disk.fd);
	else if (!request->sectors)
		return -EOPNOTSUPP;
	else if (replay->disk.number)
		failed = ioctl(replay->disk.fd, BLKDISCARD, range);
	else
		failed = fallocate(replay->disk.fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
				   (off_t)range[0], (off_t)range[1]);
	job->ns += clock_ns() - start;
	if (failed)
		return -errno;
	if (replay->options->verify)
		shadow_discard(&replay->shadow, request->sector, request->sectors);
	return 0;
}

static int perform(struct replay *replay, struct job *job)
{
	job->ns = 0;
	job->verified = 0;
	if (job->request.op != MLCACHE_OP_READ && !replay->options->overwrite)
		return -EOPNOTSUPP;
	if (job->request.op <= MLCACHE_OP_WRITE)
		return transfer(replay, job);
	return discard_or_flush(replay, job);
}

static void finish_request(struct replay *replay, struct job *job, int error)
{
	const struct trace_request *request = &job->request;
	struct replay_result *result = replay->result;

	pthread_mutex_lock(&replay->lock);
	if (!error) {
		latency_add(&result->latency[request->op], job->ns);
		result->bytes[request->op] += (u64)request->sectors * TRACE_SECTOR;
		result->verified += job->verified;
	} else if (error == -EOPNOTSUPP && request->op != MLCACHE_OP_READ) {
		result->skipped++;
	} else if (!replay->failed) {
		replay->failed = true;
		report_error("%s: request %llu, at sector %llu: %s", replay->path, job->number,
			     request->sector, strerror(-error));
	}
	job->busy = false;
	pthread_cond_signal(&replay->finished);
	pthread_mutex_unlock(&replay->lock);
}

static void *run_job(void *argument)
{
	struct job *job = argument;

	while (take_request(job->replay, job))
		finish_request(job->replay, job, perform(job->replay, job));
	return NULL;
}

/* Without --verify a write sends what the buffer last held, which begins as noise. */
static int start_job(struct replay *replay, struct job *job)
{
	int error;

	job->replay = replay;
	job->buffer = aligned_alloc((size_t)getpagesize(), EXTENT_BYTES);
	if (!job->buffer)
		return -ENOMEM;
	for (size_t i = 0; i < EXTENT_BYTES / sizeof(u32); i++)
		((u32 *)job->buffer)[i] = (u32)mrand48();
	error = -pthread_create(&job->thread, NULL, run_job, job);
	if (error)
		free(job->buffer);
	return error;
}

static int run_jobs(struct replay *replay)
{
	u32 started = 0;
	int error = 0;
	u64 start;

	pthread_mutex_lock(&replay->turn);
	while (started < replay->options->jobs && !error) {
		error = start_job(replay, &replay->jobs[started]);
		started += !error;
	}
	replay->failed = error;
	start = clock_ns();
	pthread_mutex_unlock(&replay->turn);

	for (u32 i = 0; i < started; i++) {
		pthread_join(replay->jobs[i].thread, NULL);
		free(replay->jobs[i].buffer);
	}
	replay->result->seconds = seconds_since(start);
	progress_clear();
	if (error)
		return report_error("cannot start job %u: %s", started + 1, strerror(-error));
	return replay->failed ? -1 : 0;
}

static int run_on_disk(struct replay *replay, const struct trace *trace)
{
	int error;

	if (replay->options->overwrite && replay->disk.read_only)
		return report_error("%s is read-only", replay->path);
	if (lay_out(replay, trace_info(trace)))
		return -1;
	trace_cursor_init(&replay->cursor, trace);
	if (!replay->options->verify)
		return run_jobs(replay);
	if (shadow_init(&replay->shadow, replay->sectors, (u32)clock_ns() | 1))
		return -1;
	error = run_jobs(replay);
	shadow_destroy(&replay->shadow);
	return error;
}

int replay_run(const struct trace *trace, const char *path, const struct replay_options *options,
	       struct replay_result *result)
{
	struct replay replay = {
		.options = options,
		.path = path,
		.requests = trace_info(trace)->requests,
		.turn = PTHREAD_MUTEX_INITIALIZER,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.finished = PTHREAD_COND_INITIALIZER,
		.result = result,
	};
	int error;

	memset(result, 0, sizeof(*result));
	if (disk_open(path, O_DIRECT | (options->overwrite ? O_RDWR | O_EXCL : O_RDONLY),
		      &replay.disk))
		return -1;
	replay.volume_starts = xcalloc(trace_info(trace)->volumes, sizeof(u64));
	error = run_on_disk(&replay, trace);
	free(replay.volume_starts);
	close(replay.disk.fd);
	return error;
}
