/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What is noted about a block at each access, and the rows of the model that
 * the notes select. Model files depend on all of it.
 */
#ifndef MLC_FORECAST_FEATURES_H
#define MLC_FORECAST_FEATURES_H

#include "core/access.h"
#include "policy/forecast/age.h"

enum fc_feature {
	FC_GAP, /* the last gap, and which of the last two requests wrote */
	FC_FREQUENCY, /* the decayed count of uses, together with the last gap */
	FC_USES,
	FC_SIZE, /* the size and the kind of the request */
	FC_EDGE, /* where in the request the block lay */
	FC_NEIGHBOURHOOD, /* hash of the 64 blocks around it */
	FC_REGION, /* hash of the 2048 blocks around it */
	FC_FEATURES
};

#define FC_ALL_FEATURES ((1U << FC_FEATURES) - 1)
#define FC_ROWS 3183U

#define FC_ONE_USE 8U /* what one use adds to a frequency */
#define FC_MAX_FREQUENCY 511U
#define FC_MAX_USES 63U
#define FC_MAX_REPEATS 3U

/*
 * A block's past. An access within the first bin of the one before is a repeat
 * of the same use, and leaves the gap and the counts alone.
 */
struct fc_past {
	u32 gap : 4; /* the bin of the time between the last two uses; 0 if none */
	u32 writes : 2; /* a bit for each of the last two accesses, the latest lowest */
	u32 repeats : 2;
	u32 uses : 6; /* 0 if the block is unknown */
	u32 frequency : 18;
};

/* A block's note keeps these flags. It leaves out MLC_SYNC, which a replay cannot reproduce. */
#define FC_NOTED_FLAGS (MLC_META | MLC_READAHEAD | MLC_PARTIAL_HEAD | MLC_PARTIAL_TAIL)

/* These reuse the bits of flags that the note leaves out, so that all fit in a byte. */
#define FC_FIRST MLC_WRITE
#define FC_LAST MLC_SYNC
#define FC_PREFETCH MLC_DIRTIES

/*
 * The request that last touched a block. It is stored raw, which keeps a hit cheap, and is sorted
 * into classes only when a forecast is needed.
 */
struct fc_request {
	u8 flags;
	u8 blocks; /* saturates */
};

struct fc_rows {
	u16 of[FC_FEATURES];
};

/*
 * Notes an access whose time since the last one falls in the bin @gap. Returns false if it only
 * repeats the last use.
 */
static inline bool fc_note_past(struct fc_past *past, const struct fc_ages *ages, u32 gap,
				const struct mlc_access *access)
{
	struct fc_past next = *past;

	next.writes = next.writes << 1 | (access->flags & MLC_WRITE ? 1 : 0);
	if (gap || !next.uses) {
		next.gap = gap;
		next.repeats = 0;
		next.uses += next.uses < FC_MAX_USES;
		next.frequency =
			min(((u32)next.frequency * ages->decay[gap] + 32768) / 65536 + FC_ONE_USE,
			    FC_MAX_FREQUENCY);
	} else {
		next.repeats += next.repeats < FC_MAX_REPEATS;
	}
	*past = next;
	return !next.repeats;
}

static inline void fc_note_request(struct fc_request *request, const struct mlc_access *access)
{
	request->flags = (u8)((access->flags & FC_NOTED_FLAGS) | (access->offset ? 0 : FC_FIRST) |
			      (access->offset + 1 == access->blocks ? FC_LAST : 0) |
			      (access->flags & MLC_PREFETCH ? FC_PREFETCH : 0));
	request->blocks = (u8)min_t(u32, access->blocks, U8_MAX);
}

/*
 * Selects one row of the model for each feature. A feature that is not in the mask @features always
 * selects its first row.
 */
void fc_select_rows(struct fc_rows *rows, u64 block, struct fc_past past, struct fc_request request,
		    u32 features);

/* Returns the untrained weight of @row for @bin, in tenths of a logit. */
s32 fc_prior(u32 row, u32 bin);

#endif
