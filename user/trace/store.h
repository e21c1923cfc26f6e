/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps batches of requests, packed, so that a trace is parsed only once.
 *
 * Of each word of a request, only the bytes in which the batch's requests
 * differ are stored. One width for the batch unpacks without a branch. Only
 * the newest few MiB stay in memory; the rest is in a nameless file.
 */
#ifndef MLC_TRACE_STORE_H
#define MLC_TRACE_STORE_H

#include "trace/trace.h"

/* A zeroed store is empty. */
struct store {
	FILE *file;
	u64 filed; /* bytes in @file, which come before those in @memory */
	u8 *memory;
	size_t size;
	size_t held;
	char error[256];
};

/* Takes 1 to TRACE_BATCH requests. It cannot fail, but wants store_spill() before the next. */
void store_add(struct store *store, const struct trace_request *batch, u32 count);

/* Moves what is in memory to the file, if it is much. Returns NULL, or why it failed. */
const char *store_spill(struct store *store);

/* Unpacks the batch at @offset, and moves that on. Returns its length, or 0 at the end. */
u32 store_get(const struct store *store, u64 *offset, struct trace_request batch[TRACE_BATCH]);

void store_free(struct store *store);

#endif
