// SPDX-License-Identifier: GPL-2.0
/* The layout of the model's rows, and what they hold before any training. */
#include <linux/bitops.h>

#include "lib/hash.h"
#include "policy/forecast/features.h"

/*
 * A block is in its first use, is repeating a use, or has come back for another. Most features mean
 * something different at each of these stages, so they have rows for each.
 */
enum stage { NEW, REPEATED, RETURNED, STAGES };

enum kind { READ_KIND, WRITE_KIND, META_KIND, AHEAD_KIND, PREFETCH_KIND, KINDS };

enum {
	FREQUENCIES = 13,
	USES = 8,
	SIZES = 21,
	EDGES = 16,
	PLACES = 1024,

	AT_GAP = 0,
	AT_FREQUENCY = AT_GAP + (FC_BINS + FC_MAX_REPEATS) * 4,
	AT_USES = AT_FREQUENCY + FREQUENCIES * FC_BINS * STAGES,
	AT_SIZE = AT_USES + USES * STAGES,
	AT_EDGE = AT_SIZE + SIZES * KINDS * STAGES,
	AT_NEIGHBOURHOOD = AT_EDGE + EDGES * 2 * STAGES,
	AT_REGION = AT_NEIGHBOURHOOD + PLACES,
};

_Static_assert(AT_REGION + PLACES == FC_ROWS, "FC_ROWS is out of date");

static const u16 first_row[FC_FEATURES] = {
	AT_GAP, AT_FREQUENCY, AT_USES, AT_SIZE, AT_EDGE, AT_NEIGHBOURHOOD, AT_REGION,
};

static enum kind kind_of(struct fc_past past, struct fc_request request)
{
	if (request.flags & FC_PREFETCH)
		return PREFETCH_KIND;
	if (past.writes & 1)
		return WRITE_KIND;
	if (request.flags & MLC_META)
		return META_KIND;
	return request.flags & MLC_READAHEAD ? AHEAD_KIND : READ_KIND;
}

/* The level rises by two each time that the frequency doubles. */
static u32 frequency_level(u32 frequency)
{
	return (u32)fls(frequency * frequency / (FC_ONE_USE * FC_ONE_USE * 5 / 4));
}

static u32 edge_of(struct fc_request request)
{
	return (request.flags & FC_FIRST ? 1 : 0) + (request.flags & FC_LAST ? 2 : 0) +
	       (request.flags & MLC_PARTIAL_HEAD ? 4 : 0) +
	       (request.flags & MLC_PARTIAL_TAIL ? 8 : 0);
}

static u32 place_of(u64 area, enum stage stage)
{
	return mlc_hash(area * STAGES + stage) % PLACES;
}

void fc_select_rows(struct fc_rows *rows, u64 block, struct fc_past past, struct fc_request request,
		    u32 features)
{
	enum stage stage = past.repeats ? REPEATED : past.uses > 1 ? RETURNED : NEW;
	u32 gap = past.gap, wrote = past.writes & 1;
	u32 uses = past.uses < 4 ? past.uses : (u32)fls(past.uses) + 1;
	u32 size = request.blocks <= 16 ? request.blocks : (u32)fls(request.blocks) + 12;
	u16 *of = rows->of;

	of[FC_GAP] = AT_GAP + (past.repeats ? FC_BINS - 1 + past.repeats : gap) * 4 + past.writes;
	of[FC_FREQUENCY] =
		AT_FREQUENCY + (frequency_level(past.frequency) * FC_BINS + gap) * STAGES + stage;
	of[FC_USES] = AT_USES + uses * STAGES + stage;
	of[FC_SIZE] = AT_SIZE + (size * KINDS + kind_of(past, request)) * STAGES + stage;
	of[FC_EDGE] = AT_EDGE + (edge_of(request) * 2 + wrote) * STAGES + stage;
	of[FC_NEIGHBOURHOOD] = AT_NEIGHBOURHOOD + place_of(block >> 6, stage);
	of[FC_REGION] = AT_REGION + place_of(block >> 11, stage);

	if (unlikely(features != FC_ALL_FEATURES))
		for (u32 i = 0; i < FC_FEATURES; i++)
			if (!(features & BIT(i)))
				of[i] = first_row[i];
}

/*
 * Until it learns better, the model expects that blocks do come back in the
 * end, the sooner the more they were used, and after about the same gap.
 */
s32 fc_prior(u32 row, u32 bin)
{
	if (row < AT_FREQUENCY) {
		u32 gap = (row - AT_GAP) / 4;
		u32 distance = max(gap, bin) - min(gap, bin);

		return gap && gap < FC_BINS && distance < 2 ? 10 >> distance : 0;
	}
	if (row >= AT_USES && row < AT_SIZE) {
		static const s8 by_uses[USES] = { -21, -21, -17, -12, -9, -6, -4, -3 };

		return by_uses[(row - AT_USES) / STAGES] + (s32)bin * 3 / 2;
	}
	return 0;
}
