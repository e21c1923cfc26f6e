/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Learns whether promoting a chunk now would pay for itself.
 *
 * A miss costs one operation on the origin, and so does a promotion. Each
 * access is put in a class by what led up to it. When the chunk, or one just
 * after it, is next accessed, the class learns how many operations it was worth
 * to have had that chunk cached, over waiting and deciding then. That can be
 * told whether it was cached or not, so refusals do not stop the learning.
 *
 * It remembers four chunks for each in the cache, at 48 bytes apiece. Every
 * call takes constant time. The caller locks.
 */
#ifndef MLC_PLUGIN_PAYBACK_H
#define MLC_PLUGIN_PAYBACK_H

#include "core/access.h"
#include "lib/history.h"

/* Worths and prices are in operations on the origin, in this scale. */
#define MLC_ONE_OPERATION 1024U

#define MLC_PAYBACK_CLASSES 720U
#define MLC_MAX_AHEAD 2U

/* Sums over the class's recent accesses, which all decay together. */
struct mlc_payback_class {
	u32 accesses;
	u32 worth; /* of the chunk's being cached and clean */
	u32 rewrites; /* the further worth of its being dirty, which makes the next write free */
	u32 late; /* reads that came before a promotion could have ended */
	u32 ahead[MLC_MAX_AHEAD]; /* the worth of each of the following chunks */
};

struct mlc_payback {
	struct mlc_history history;
	struct mlc_trail *trails; /* by the history's ids; that of MLC_NONE stays blank */
	u32 now; /* in accesses */
	u32 promotions; /* the caller counts them */
	u32 lifetime; /* promotions that an unused chunk is taken to outlast */
	u32 refusals; /* for the rent alone */
	struct mlc_payback_class classes[MLC_PAYBACK_CLASSES + 1]; /* the last is of victims */
};

struct mlc_verdict {
	bool pays;
	bool ahead[MLC_MAX_AHEAD]; /* so would promoting each of the following chunks */
	bool known; /* the chunk has been accessed before */
	bool repeat; /* just before */
};

/* Returns 0 or -ENOMEM. */
int mlc_payback_init(struct mlc_payback *payback, struct mlc_arena *arena, u32 chunks);

/*
 * Notes a hit or a miss, and judges promotions at @price. With @overwrite that
 * of the chunk itself would need no copy.
 */
struct mlc_verdict mlc_payback_note(struct mlc_payback *payback, const struct mlc_access *access,
				    bool overwrite, u32 price);

/* Notes a demotion. What victims turn out to be worth is added to the price, as rent. */
void mlc_payback_demoted(struct mlc_payback *payback, u64 block);

#endif
