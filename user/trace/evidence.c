// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <string.h>

#include "trace/evidence.h"
#include "trace/row.h"

#define RUN_WINDOW 8U /* how many requests of other streams may come between two of one */
#define STRIDE 8U /* sectors in 4 KiB */

static const char *cell(const struct sheet *sheet, u32 row, u32 column)
{
	return row_cell(sheet->rows[row], column);
}

static bool is_new(struct map *seen, u64 key)
{
	return !(*map_put(seen, key))++;
}

static void weigh_number(struct evidence *evidence, const char *text, u64 *previous)
{
	u64 value;

	if (field_integer(text, &value)) {
		evidence->integers++;
		evidence->unaligned += value % TRACE_SECTOR != 0;
		evidence->greatest = max(evidence->greatest, value);
	} else if (field_time(text, 1, &value)) {
		evidence->fractions++;
	} else {
		return;
	}
	evidence->falls += value < *previous;
	*previous = value;
}

static void weigh_word(struct evidence *evidence, const char *text)
{
	struct operation operation;
	enum stage stage;

	if (operation_of_word(text, &operation)) {
		evidence->ops++;
		evidence->transfers += operation.op <= MLCACHE_OP_WRITE;
	}
	if (stage_of_word(text, &stage)) {
		evidence->events++;
		evidence->stages |= stage == NO_STAGE ? 0 : BIT(stage);
	}
}

struct evidence evidence_of(const struct sheet *sheet, u32 column)
{
	struct evidence evidence = { 0 };
	struct map seen = { 0 };
	u64 previous = 0;

	for (u32 i = 0; i < sheet->count; i++) {
		const char *text = cell(sheet, i, column);

		if (!*text)
			continue;
		evidence.filled++;
		evidence.distinct += is_new(&seen, field_hash(text));
		weigh_number(&evidence, text, &previous);
		if (*text > '9')
			weigh_word(&evidence, text);
	}
	map_free(&seen);
	return evidence;
}

u32 evidence_of_runs(const struct sheet *sheet, struct scaled offset, struct scaled size)
{
	u64 ends[RUN_WINDOW] = { 0 };
	u32 runs = 0, seen = 0;

	for (u32 i = 0; i < sheet->count; i++) {
		bool follows = false;
		u64 start, length = 1;

		if (!field_integer(cell(sheet, i, offset.column), &start) ||
		    (size.column && !field_integer(cell(sheet, i, size.column), &length)) ||
		    !length)
			continue;
		start *= offset.bytes;
		for (u32 k = 0; k < min(seen, RUN_WINDOW); k++)
			follows |= ends[k] == start;
		runs += follows;
		ends[seen++ % RUN_WINDOW] = start + length * size.bytes;
	}
	return runs;
}

struct stride evidence_of_stride(const struct sheet *sheet, u32 column)
{
	u32 remainders[STRIDE] = { 0 };
	struct stride stride = { 0 };
	struct map seen = { 0 };
	u64 value;

	for (u32 i = 0; i < sheet->count; i++) {
		if (!field_integer(cell(sheet, i, column), &value) || !value ||
		    !is_new(&seen, value))
			continue;
		stride.offsets++;
		remainders[value % STRIDE]++;
		stride.alike = max(stride.alike, remainders[value % STRIDE]);
	}
	map_free(&seen);
	stride.multiples = remainders[0] == stride.alike;
	return stride;
}

bool evidence_is_strided(struct stride stride, u32 least_offsets)
{
	if (stride.offsets >= 16)
		return stride.alike * 4 >= stride.offsets * 3;
	/* An old partition begins at sector 63, so any remainder counts, but less. */
	return stride.alike == stride.offsets &&
	       stride.offsets >= least_offsets + (stride.multiples ? 0 : 2);
}

bool evidence_of_repeats(const struct sheet *sheet, u32 column, u32 offset_column)
{
	for (u32 i = 1; i < sheet->count; i++)
		for (u32 k = 0; k < i; k++)
			if (!strcmp(cell(sheet, i, offset_column), cell(sheet, k, offset_column)) &&
			    strcasecmp(cell(sheet, i, column), cell(sheet, k, column)))
				return true;
	return false;
}
