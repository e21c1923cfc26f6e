/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What was asked of the device and when, as seen from above it.
 *
 * Time is a counter that ticks before a request is submitted and after it
 * completes, so A came before B exactly if A.end < B.start. Every sector that
 * is written is stamped with its own number and its write's index in the
 * history, so any sector found anywhere says which write it is from.
 */
#ifndef CHECKER_HISTORY_H
#define CHECKER_HISTORY_H

#include <stdbool.h>
#include <stdint.h>

#define SECTOR_BYTES 512U

#define IN_FLIGHT UINT64_MAX /* as a tick */

/* The content of a sector is the index of a write, or one of these. */
#define CONTENT_ZEROES (UINT32_MAX - 1)
#define CONTENT_GARBAGE UINT32_MAX

enum op_kind { OP_READ, OP_WRITE, OP_FUA, OP_FLUSH, OP_DISCARD, OP_ZEROES, NR_OP_KINDS };

extern const char *const op_names[NR_OP_KINDS];

struct op {
	uint64_t start;
	uint64_t end;
	uint64_t marked; /* a tick after its completion was marked in the origin's log, or 0 */
	uint32_t sector;
	uint32_t sectors;
	uint32_t kind;
	uint32_t failed;
};

/* Every request but the reads, in the order of their start. */
struct history {
	struct op *ops;
	uint32_t count;
	uint32_t room;
};

static inline bool op_covers(const struct op *op, uint32_t sector)
{
	return sector - op->sector < op->sectors;
}

static inline bool op_may_zero(const struct op *op)
{
	return op->kind == OP_DISCARD || op->kind == OP_ZEROES;
}

/* A discard may leave the data there, and a request that failed promises nothing. */
static inline bool op_overwrites(const struct op *op)
{
	return op->kind != OP_DISCARD && !op->failed;
}

/* Like everything in this directory, these report a failure and exit. */
uint32_t history_add(struct history *history, const struct op *op);
void history_save(const struct history *history, const char *path);
void history_load(struct history *history, const char *path);

/* The write that @content names, or NULL if there was no such write of @sector. */
const struct op *history_find(const struct history *history, uint32_t sector, uint32_t content);

void history_print_op(const struct history *history, uint32_t index);

/* Prints what @sector holds, and the last requests for it that began before @tick. */
void history_explain(const struct history *history, uint32_t sector, uint32_t content,
		     uint64_t tick);

void stamp_sector(void *data, uint32_t sector, uint32_t index);
uint32_t sector_content(const void *data, uint32_t sector);

#endif
