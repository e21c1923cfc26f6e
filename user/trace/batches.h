/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps batches of requests, packed, so that a trace is parsed only once.
 *
 * Of each word of a request, only the bytes in which the batch's requests
 * differ are stored. One width for the batch unpacks without a branch. Only
 * the newest few MiB stay in memory; the rest is in a nameless file.
 */
#ifndef MLC_TRACE_BATCHES_H
#define MLC_TRACE_BATCHES_H

#include "trace/trace.h"

/* A zeroed one is empty. */
struct batches {
	FILE *file;
	u64 filed; /* bytes in @file, which come before those in @memory */
	u8 *memory;
	size_t size;
	size_t held;
	char error[256];
};

/* Takes 1 to TRACE_BATCH requests. It cannot fail, but wants batches_spill() before the next. */
void batches_add(struct batches *batches, const struct trace_request *batch, u32 count);

/* Moves what is in memory to the file, if it is much. Returns NULL, or why it failed. */
const char *batches_spill(struct batches *batches);

/* Unpacks the batch at @offset, and moves that on. Returns its length, or 0 at the end. */
u32 batches_get(const struct batches *batches, u64 *offset,
		struct trace_request batch[TRACE_BATCH]);

void batches_free(struct batches *batches);

#endif
