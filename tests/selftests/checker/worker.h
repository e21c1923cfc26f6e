/* SPDX-License-Identifier: GPL-2.0 */
/* A thread that sends random requests, one at a time, and has the shadow judge what it reads. */
#ifndef CHECKER_WORKER_H
#define CHECKER_WORKER_H

#include <linux/aio_abi.h>
#include <stdatomic.h>
#include <sys/types.h>

#include "shadow.h"

/* What the workers share. */
struct load {
	struct shadow shadow;
	int device; /* both are open for direct I/O */
	int origin;
	dev_t log; /* a dm-log-writes device in which to mark flushes and FUA writes, or 0 */
	uint32_t sectors; /* the area under test, from sector 0 */
	uint32_t unit; /* sectors in a logical block */
	uint32_t sync_percent; /* of requests, flushes and FUA writes together */
	bool may_fail;

	atomic_bool stop;
	atomic_uint hot; /* a sector that all the workers crowd round */
	atomic_ulong done[NR_OP_KINDS];
	atomic_ulong failed;
};

struct worker {
	struct load *load;
	pthread_t thread;
	uint64_t random;
	aio_context_t aio;
	void *buffer;
	struct snapshot snapshot;
	uint32_t next; /* where the last request ended */
	uint32_t stream; /* how many more requests are to follow on from it */
};

void worker_init(struct worker *worker, struct load *load, uint64_t seed);

/* For pthread_create(). Runs until load->stop. */
void *worker_run(void *worker);

/* These go over the whole area, while no other worker runs. */
void worker_fill(struct worker *worker);
void worker_verify(struct worker *worker, int fd, const char *what);

void worker_flush(struct worker *worker);

#endif
