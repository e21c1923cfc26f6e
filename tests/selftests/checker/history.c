// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "history.h"
#include "random.h"

#define SECTOR_WORDS (SECTOR_BYTES / sizeof(uint64_t))
#define EXPLAINED_OPS 8

const char *const op_names[NR_OP_KINDS] = {
	"read", "write", "fua", "flush", "discard", "zeroes",
};

uint32_t history_add(struct history *history, const struct op *op)
{
	if (history->count == history->room) {
		history->room = history->room * 2 + 1024;
		history->ops = reallocarray(history->ops, history->room, sizeof(*op));
		if (!history->ops)
			err(1, "history");
	}
	history->ops[history->count] = *op;
	return history->count++;
}

void history_save(const struct history *history, const char *path)
{
	FILE *file = fopen(path, "w");

	if (!file ||
	    fwrite(history->ops, sizeof(struct op), history->count, file) != history->count ||
	    fclose(file))
		err(1, "%s", path);
}

void history_load(struct history *history, const char *path)
{
	FILE *file = fopen(path, "r");
	struct op op;

	if (!file)
		err(1, "%s", path);
	while (fread(&op, sizeof(op), 1, file)) {
		if (op.kind >= NR_OP_KINDS || op.start >= op.end)
			errx(1, "%s is not the history of a finished run", path);
		history_add(history, &op);
	}
	if (ferror(file) || fclose(file))
		err(1, "%s", path);
}

const struct op *history_find(const struct history *history, uint32_t sector, uint32_t content)
{
	if (content >= history->count || !op_covers(&history->ops[content], sector))
		return NULL;
	return &history->ops[content];
}

void history_print_op(const struct history *history, uint32_t index)
{
	const struct op *op = &history->ops[index];

	fprintf(stderr, "  #%u %s %u+%u, ticks %" PRIu64 "..", index, op_names[op->kind],
		op->sector, op->sectors, op->start);
	if (op->end == IN_FLIGHT)
		fprintf(stderr, " in flight\n");
	else
		fprintf(stderr, "%" PRIu64 "%s\n", op->end, op->failed ? " failed" : "");
}

void history_explain(const struct history *history, uint32_t sector, uint32_t content,
		     uint64_t tick)
{
	unsigned int shown = 0;

	fprintf(stderr, "sector %u (page %u, sector %u of it) holds", sector, sector / 8,
		sector % 8);
	if (content == CONTENT_ZEROES)
		fprintf(stderr, " zeroes\n");
	else if (history_find(history, sector, content))
		history_print_op(history, content);
	else
		fprintf(stderr, " what was never written there: it is torn or misplaced\n");

	fprintf(stderr, "its last requests before tick %" PRIu64 ", latest first:\n", tick);
	for (uint32_t i = history->count; i-- && shown < EXPLAINED_OPS;) {
		if (history->ops[i].start < tick && op_covers(&history->ops[i], sector)) {
			history_print_op(history, i);
			shown++;
		}
	}
}

/* The stamp is the first word; each later word differs from the one before by this. */
static uint64_t stamp_step(uint64_t stamp)
{
	return random_next(&stamp) | 1;
}

void stamp_sector(void *data, uint32_t sector, uint32_t index)
{
	uint64_t word = (uint64_t)(sector + 1) << 32 | index;
	uint64_t step = stamp_step(word);
	uint64_t *words = data;

	for (size_t i = 0; i < SECTOR_WORDS; i++, word += step)
		words[i] = word;
}

uint32_t sector_content(const void *data, uint32_t sector)
{
	const uint64_t *words = data;
	uint64_t word = words[0];
	uint64_t step = word ? stamp_step(word) : 0;

	for (size_t i = 0; i < SECTOR_WORDS; i++, word += step)
		if (words[i] != word)
			return CONTENT_GARBAGE;
	if (!words[0])
		return CONTENT_ZEROES;
	return words[0] >> 32 == sector + 1 ? (uint32_t)words[0] : CONTENT_GARBAGE;
}
