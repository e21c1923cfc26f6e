/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a replacement policy provides.
 *
 * An access to a resident block is one hit(). Any other access is one miss(),
 * then any number of victim() and remove() calls to make room, then insert()
 * unless the policy declined or nothing could be evicted. No other access
 * comes in between, so a policy may carry notes from miss() to insert().
 *
 * Outside that sequence there may be a remove() of any slot, a dirty(), a
 * victim() with no access, and an insert() flagged MLC_ADOPTED.
 *
 * All but init() run under the caller's spinlock: they do a bounded amount of
 * work, and neither allocate nor use floating point.
 */
#ifndef MLC_CORE_POLICY_H
#define MLC_CORE_POLICY_H

#include "core/access.h"
#include "core/param.h"
#include "lib/index.h"

struct mlc_cache;
struct mlc_model_ops;

/* victim() returns this to say that the block that missed should not be cached. */
#define MLC_DECLINE U32_MAX

struct mlc_policy {
	const char *name;
	const char *summary;
	const struct mlc_param *params;
	u32 nr_params;
	const struct mlc_model_ops *model; /* NULL unless it can be trained */

	/* Bytes of zeroed state, which the operations find at cache->state. */
	size_t state_size;

	/* Allocates from cache->arena. Returns 0 or -ENOMEM. */
	int (*init)(struct mlc_cache *cache);

	void (*hit)(struct mlc_cache *cache, u32 slot, const struct mlc_access *access);

	/* Optional. It is told of a miss before any victim is chosen. */
	void (*miss)(struct mlc_cache *cache, const struct mlc_access *access);

	/*
	 * Names a resident slot that is not busy, and leaves it in place.
	 * Returns MLC_NONE if it found none within its bound, having moved on
	 * so that repeated calls do find one. @access is the miss that needs
	 * the room, which may be declined, or NULL, which may not.
	 */
	u32 (*victim)(struct mlc_cache *cache, const struct mlc_access *access);

	/* Takes in a new resident. The slot starts clean; if it is to be dirty, dirty() follows. */
	void (*insert)(struct mlc_cache *cache, u32 slot, const struct mlc_access *access);

	/*
	 * Lets a resident go. The slot still has its block and its dirty state. @evicted is true
	 * for a victim. It is false for a block whose data was discarded, which is not worth a
	 * ghost.
	 */
	void (*remove)(struct mlc_cache *cache, u32 slot, bool evicted);

	/* Optional. mlc_slot_dirty() has just changed. */
	void (*dirty)(struct mlc_cache *cache, u32 slot);

	/* Optional. The caller has finished a phase of its work. */
	void (*checkpoint)(struct mlc_cache *cache);
};

/* Every policy in the order of their numbers, then NULL. */
extern const struct mlc_policy *const mlc_policies[];
extern const struct mlc_policy *const mlc_default_policy;

/* Both ignore letter case. They return NULL and -ENOENT for an unknown name. */
const struct mlc_policy *mlc_policy_find(const char *name);
int mlc_policy_find_param(const struct mlc_policy *policy, const char *name);

/* Returns the policy's place in mlc_policies, which is its number less one. */
u32 mlc_policy_index(const struct mlc_policy *policy);

/* Sets @values to the policy's initial ones. */
void mlc_policy_defaults(const struct mlc_policy *policy, s32 values[MLC_MAX_PARAMS]);

/*
 * Every policy, with its number. LVM stores the number in its metadata, so a number is never
 * changed or used again. A new policy takes the next one.
 */
/* clang-format off */
#define MLC_FOR_EACH_POLICY(X) \
	X(1, fifo) \
	X(2, lru) \
	X(3, clock) \
	X(4, lfu) \
	X(5, lat) \
	X(6, spclock) \
	X(7, mlclock) \
	X(8, efu) \
	X(9, hcst) \
	X(10, decay) \
	X(11, svm_lru) \
	X(12, arc) \
	X(13, lirs) \
	X(14, s3fifo) \
	X(15, forecast)
/* clang-format on */

#define MLC_DECLARE_POLICY(number, name) extern const struct mlc_policy mlc_policy_##name;
MLC_FOR_EACH_POLICY(MLC_DECLARE_POLICY)

#define MLC_POLICY_INDEX(number, name) MLC_INDEX_##name,
enum { MLC_FOR_EACH_POLICY(MLC_POLICY_INDEX) MLC_NR_POLICIES };

#define MLC_DEFAULT_POLICY_INDEX MLC_INDEX_forecast

#endif
