/* SPDX-License-Identifier: GPL-2.0 */
/* Reads and writes through one of the kernel's three interfaces. Any failure but I/O's is fatal. */
#ifndef CHECKER_QUEUE_H
#define CHECKER_QUEUE_H

#include <linux/aio_abi.h>
#include <linux/io_uring.h>
#include <stdbool.h>
#include <stdint.h>

enum queue_kind { QUEUE_SYNC, QUEUE_AIO, QUEUE_URING };

struct transfer {
	bool write;
	void *data;
	uint32_t bytes;
	uint64_t offset;
	int flags; /* RWF_ */
	int64_t result; /* bytes or -errno, once it is complete */
	uint64_t start_ns; /* for the caller */
};

struct queue {
	enum queue_kind kind;
	int device;
	struct transfer *finished; /* QUEUE_SYNC, which holds only one */
	aio_context_t context;
	int ring;
	struct io_uring_params layout;
	char *rings;
	struct io_uring_sqe *entries;
};

/* The queue lasts until the process ends. At most @depth transfers may be in it. */
void queue_open(struct queue *queue, enum queue_kind kind, int device, uint32_t depth);
void queue_submit(struct queue *queue, struct transfer *transfer);
struct transfer *queue_wait(struct queue *queue);

#endif
