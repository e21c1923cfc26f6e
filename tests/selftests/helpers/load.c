// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: load DEVICE JOB...
 *
 * Runs the jobs at the same time, and prints a line of figures for each. It starts far faster than
 * fio. A job is a list such as "writes=100,depth=8,count=500", in which the last value of a key
 * counts and a key alone means 1. By default it makes one direct read of 4 KiB. A job that has
 * written ends with a flush, which is part of its time.
 *
 *	count=N			how many requests
 *	writes=P, discards=P	the percentage of them that are not reads
 *	size=S			of each request
 *	start=S, span=S		the part of the device to use; by default, its first 8 GiB
 *	skew=S			added to each offset
 *	sequential, seed=N	the order
 *	depth=N			requests in flight, through libaio if more than one
 *	aio, uring, buffered	other interfaces
 *	nowait, dsync, hint=N	RWF_NOWAIT, RWF_DSYNC, and the data's lifetime
 *	sync=N, noflush		flush after every N writes; do not flush at the end
 *	after=N, delay_ms=N	begin when the first job has made N requests, and this much later
 *	yields			stop early when any other job has ended
 *
 * If the variable WATCH names a disk, the figure "served" is the number of reads and writes that it
 * completed while the job ran.
 */
#include <dirent.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <linux/kernel.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "checker/queue.h"
#include "checker/random.h"
#include "util/clock.h"
#include "util/units.h"

#define MAX_JOBS 8
#define MAX_DEPTH 1024

struct job {
	u64 count, writes, discards, size, start, span, skew, sequential, seed, depth, aio, uring;
	u64 buffered, nowait, dsync, hint, sync, noflush, after, delay_ms, yields;

	pthread_t thread;
	sem_t may_begin;
	int device;
	void *area; /* its part of the device, mapped but never touched */
	struct queue queue;
	struct transfer transfers[MAX_DEPTH], *idle[MAX_DEPTH];
	u32 idle_count;
	uint64_t random;
	u64 unflushed;

	u64 requests, ns, longest_ns, refused, flushes, flush_ns, longest_flush_ns, workers;
	u64 served;
};

#define OPTION(name)                              \
	{                                         \
#name, offsetof(struct job, name) \
	}

static const struct {
	const char *name;
	size_t offset;
} options[] = {
	OPTION(count),	OPTION(writes), OPTION(discards),   OPTION(size),   OPTION(start),
	OPTION(span),	OPTION(skew),	OPTION(sequential), OPTION(seed),   OPTION(depth),
	OPTION(aio),	OPTION(uring),	OPTION(buffered),   OPTION(nowait), OPTION(dsync),
	OPTION(hint),	OPTION(sync),	OPTION(noflush),    OPTION(after),  OPTION(delay_ms),
	OPTION(yields),
};

static struct job jobs[MAX_JOBS];
static int job_count;
static atomic_bool one_has_ended;

static void parse_job(struct job *job, char *text)
{
	char *value;

	job->count = job->depth = 1;
	job->size = 4096;
	job->span = 8ULL << 30;
	while ((value = strsep(&text, ","))) {
		const char *key = strsep(&value, "=");
		size_t i = 0;

		while (i < ARRAY_SIZE(options) && strcmp(key, options[i].name))
			i++;
		if (i == ARRAY_SIZE(options) ||
		    !parse_bytes(value ?: "1", (u64 *)((char *)job + options[i].offset), NULL))
			errx(2, "bad option '%s'", key);
	}
	if (!job->depth || job->depth > MAX_DEPTH || !job->size || job->span < job->size)
		errx(2, "depth, size or span is out of range");
}

/* All transfers share one buffer, since nothing looks at the data. */
static void prepare(struct job *job, const char *path)
{
	enum queue_kind kind = job->aio || job->depth > 1 ? QUEUE_AIO : QUEUE_SYNC;
	int access = job->writes || job->discards ? O_RDWR : O_RDONLY;
	size_t bytes = job->discards < 100 ? job->size : 1;
	void *data;

	job->device = open(path, access | (job->buffered ? 0 : O_DIRECT));
	if (job->device < 0 || (job->hint && fcntl(job->device, F_SET_RW_HINT, &job->hint)))
		err(1, "%s", path);
	job->area =
		mmap(NULL, job->span + job->skew, PROT_NONE, MAP_SHARED, job->device, job->start);
	if (job->area == MAP_FAILED)
		err(1, "mapping %s", path);
	if (posix_memalign(&data, 4096, bytes))
		errx(1, "no memory");
	memset(data, 0x5a, bytes);
	queue_open(&job->queue, job->uring ? QUEUE_URING : kind, job->device, job->depth);
	for (; job->idle_count < job->depth; job->idle_count++) {
		job->transfers[job->idle_count] = (struct transfer){
			.data = data,
			.bytes = job->size,
			.flags = (job->nowait ? RWF_NOWAIT : 0) | (job->dsync ? RWF_DSYNC : 0),
		};
		job->idle[job->idle_count] = &job->transfers[job->idle_count];
	}
	job->random = job->seed * MAX_JOBS + (job - jobs);
	sem_init(&job->may_begin, 0, !job->after);
}

/* Waits until no more than @in_flight transfers are. */
static void reap(struct job *job, u64 in_flight)
{
	while (job->depth - job->idle_count > in_flight) {
		struct transfer *transfer = queue_wait(&job->queue);

		if (job->nowait && transfer->result == -EAGAIN)
			job->refused++;
		else if (transfer->result != transfer->bytes)
			errx(1, "at byte %llu: %s", (u64)transfer->offset,
			     transfer->result < 0 ? strerror(-transfer->result) : "cut short");
		job->longest_ns = max(job->longest_ns, clock_ns() - transfer->start_ns);
		job->idle[job->idle_count++] = transfer;
	}
}

/*
 * Writing out the page cache is part of the load. Only what follows is timed as the flush. msync()
 * flushes the device as fdatasync() does, but leaves other jobs' pages in the page cache.
 */
static void flush(struct job *job)
{
	u64 ns;

	reap(job, 0);
	if (job->buffered && sync_file_range(job->device, job->start, job->span + job->skew,
					     SYNC_FILE_RANGE_WRITE_AND_WAIT))
		err(1, "writing the page cache");
	ns = clock_ns();
	if (msync(job->area, job->span + job->skew, MS_SYNC))
		err(1, "flush");
	ns = clock_ns() - ns;
	job->flushes++;
	job->flush_ns += ns;
	job->longest_flush_ns = max(job->longest_flush_ns, ns);
	job->unflushed = 0;
}

static void make_request(struct job *job)
{
	u64 place = job->sequential ? job->requests : random_next(&job->random);
	u64 offset = job->start + place % (job->span / job->size) * job->size + job->skew;
	u32 dice = random_below(&job->random, 100);
	struct transfer *transfer;

	job->requests++;
	if (dice >= 100 - job->discards) {
		if (ioctl(job->device, BLKDISCARD, (u64[]){ offset, job->size }))
			err(1, "discard at byte %llu", offset);
		return;
	}
	transfer = job->idle[--job->idle_count];
	transfer->write = dice < job->writes;
	transfer->offset = offset;
	transfer->start_ns = clock_ns();
	job->unflushed += transfer->write;
	queue_submit(&job->queue, transfer);
}

/* Counts the threads that io_uring has started for requests that it could not serve at once. */
static u64 count_workers(void)
{
	DIR *tasks = opendir("/proc/self/task");
	char path[300], name[32];
	struct dirent *task;
	u64 workers = 0;

	if (!tasks)
		err(1, "/proc/self/task");
	while ((task = readdir(tasks))) {
		FILE *file;

		snprintf(path, sizeof(path), "/proc/self/task/%s/comm", task->d_name);
		file = fopen(path, "r");
		if (!file)
			continue;
		workers += fgets(name, sizeof(name), file) && !strncmp(name, "iou-wrk", 7);
		fclose(file);
	}
	closedir(tasks);
	return workers;
}

static u64 count_served(void)
{
	const char *disk = getenv("WATCH");
	u64 reads, writes;
	char path[64];
	FILE *file;

	if (!disk)
		return 0;
	snprintf(path, sizeof(path), "/sys/block/%s/stat", disk);
	file = fopen(path, "r");
	if (!file || fscanf(file, "%llu %*u %*u %*u %llu", &reads, &writes) != 2)
		errx(1, "cannot read %s", path);
	fclose(file);
	return reads + writes;
}

static void release_followers(struct job *first)
{
	for (int i = 1; i < job_count; i++)
		if (jobs[i].after == first->requests) {
			/* At its end, the first job's requests are complete before others begin. */
			if (first->requests == first->count)
				reap(first, 0);
			sem_post(&jobs[i].may_begin);
		}
}

static void *run_job(void *argument)
{
	struct job *job = argument;
	u64 start, served;

	while (sem_wait(&job->may_begin))
		;
	if (job->delay_ms)
		usleep(job->delay_ms * 1000);
	served = count_served();
	start = clock_ns();
	while (job->requests < job->count && !(job->yields && one_has_ended)) {
		make_request(job);
		reap(job, job->depth - 1);
		if (job->sync && job->unflushed == job->sync)
			flush(job);
		if (job == jobs)
			release_followers(job);
	}
	reap(job, 0);
	if (job->unflushed && !job->noflush)
		flush(job);
	job->ns = clock_ns() - start;
	job->served = count_served() - served;
	one_has_ended = true;
	if (job->uring)
		job->workers = count_workers();
	return NULL;
}

int main(int argc, char **argv)
{
	job_count = argc - 2;
	if (job_count < 1 || job_count > MAX_JOBS)
		errx(2, "usage: load DEVICE JOB..., with at most %d jobs", MAX_JOBS);
	for (int i = 0; i < job_count; i++) {
		parse_job(&jobs[i], argv[i + 2]);
		if (jobs[i].after > (i ? jobs[0].count : 0))
			errx(2, "job %d would never begin", i + 1);
		prepare(&jobs[i], argv[1]);
	}
	for (int i = 0; i < job_count; i++)
		if (pthread_create(&jobs[i].thread, NULL, run_job, &jobs[i]))
			errx(1, "cannot start a thread");
	for (int i = 0; i < job_count; i++)
		pthread_join(jobs[i].thread, NULL);
	for (struct job *job = jobs; job < jobs + job_count; job++)
		printf("requests %llu us %llu flushes %llu flush_us %llu longest_flush_us %llu longest_us %llu refused %llu workers %llu served %llu\n",
		       job->requests, job->ns / 1000, job->flushes, job->flush_ns / 1000,
		       job->longest_flush_ns / 1000, job->longest_ns / 1000, job->refused,
		       job->workers, job->served);
	return 0;
}
