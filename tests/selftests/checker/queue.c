// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "queue.h"

static void *map_ring(int ring, size_t bytes, off_t part)
{
	void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, ring, part);

	if (memory == MAP_FAILED)
		err(1, "mapping the ring");
	return memory;
}

static uint32_t *ring_word(struct queue *queue, uint32_t offset)
{
	return (uint32_t *)(queue->rings + offset);
}

static void open_ring(struct queue *queue, uint32_t depth)
{
	struct io_uring_params *layout = &queue->layout;

	queue->ring = syscall(SYS_io_uring_setup, depth, layout);
	if (queue->ring < 0)
		err(1, "io_uring_setup");
	/* One mapping holds both rings, and the submission ring's array comes last. */
	queue->rings = map_ring(queue->ring, layout->sq_off.array + layout->sq_entries * 4,
				IORING_OFF_SQ_RING);
	queue->entries = map_ring(queue->ring, layout->sq_entries * sizeof(*queue->entries),
				  IORING_OFF_SQES);
}

void queue_open(struct queue *queue, enum queue_kind kind, int device, uint32_t depth)
{
	*queue = (struct queue){ .kind = kind, .device = device };
	if (kind == QUEUE_URING)
		open_ring(queue, depth);
	if (kind == QUEUE_AIO && syscall(SYS_io_setup, depth, &queue->context))
		err(1, "io_setup");
}

static void submit_sync(struct queue *queue, struct transfer *transfer)
{
	struct iovec data = { transfer->data, transfer->bytes };
	ssize_t done = (transfer->write ? pwritev2 : preadv2)(queue->device, &data, 1,
							      transfer->offset, transfer->flags);

	transfer->result = done < 0 ? -errno : done;
	queue->finished = transfer;
}

static void submit_aio(struct queue *queue, struct transfer *transfer)
{
	struct iocb block = {
		.aio_data = (uintptr_t)transfer,
		.aio_rw_flags = transfer->flags,
		.aio_lio_opcode = transfer->write ? IOCB_CMD_PWRITE : IOCB_CMD_PREAD,
		.aio_fildes = queue->device,
		.aio_buf = (uintptr_t)transfer->data,
		.aio_nbytes = transfer->bytes,
		.aio_offset = transfer->offset,
	};
	struct iocb *list = &block;

	if (syscall(SYS_io_submit, queue->context, 1, &list) != 1)
		err(1, "io_submit");
}

/* The kernel takes each entry at once, so the first is the only one that is ever used. */
static void submit_uring(struct queue *queue, struct transfer *transfer)
{
	queue->entries[0] = (struct io_uring_sqe){
		.opcode = transfer->write ? IORING_OP_WRITE : IORING_OP_READ,
		.fd = queue->device,
		.off = transfer->offset,
		.addr = (uintptr_t)transfer->data,
		.len = transfer->bytes,
		.rw_flags = transfer->flags,
		.user_data = (uintptr_t)transfer,
	};
	__atomic_fetch_add(ring_word(queue, queue->layout.sq_off.tail), 1, __ATOMIC_RELEASE);
	if (syscall(SYS_io_uring_enter, queue->ring, 1, 0, 0, NULL, 0) != 1)
		err(1, "io_uring_enter");
}

void queue_submit(struct queue *queue, struct transfer *transfer)
{
	if (queue->kind == QUEUE_SYNC)
		submit_sync(queue, transfer);
	else if (queue->kind == QUEUE_AIO)
		submit_aio(queue, transfer);
	else
		submit_uring(queue, transfer);
}

static struct transfer *wait_aio(struct queue *queue)
{
	struct transfer *transfer;
	struct io_event event;

	while (syscall(SYS_io_getevents, queue->context, 1, 1, &event, NULL) != 1)
		if (errno != EINTR)
			err(1, "io_getevents");
	transfer = (struct transfer *)(uintptr_t)event.data;
	transfer->result = event.res;
	return transfer;
}

static struct transfer *wait_uring(struct queue *queue)
{
	const struct io_cqring_offsets *at = &queue->layout.cq_off;
	const struct io_uring_cqe *completion = (void *)(queue->rings + at->cqes);
	uint32_t *head = ring_word(queue, at->head);
	struct transfer *transfer;

	while (*head == __atomic_load_n(ring_word(queue, at->tail), __ATOMIC_ACQUIRE)) {
		long status = syscall(SYS_io_uring_enter, queue->ring, 0, 1, IORING_ENTER_GETEVENTS,
				      NULL, 0);

		if (status < 0 && errno != EINTR)
			err(1, "io_uring_enter");
	}
	completion += *head % queue->layout.cq_entries;
	transfer = (struct transfer *)(uintptr_t)completion->user_data;
	transfer->result = completion->res;
	__atomic_store_n(head, *head + 1, __ATOMIC_RELEASE);
	return transfer;
}

struct transfer *queue_wait(struct queue *queue)
{
	if (queue->kind == QUEUE_SYNC)
		return queue->finished;
	return queue->kind == QUEUE_AIO ? wait_aio(queue) : wait_uring(queue);
}
