/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Tells when a chunk that was written back has settled on the origin's medium.
 *
 * dm-cache calls a chunk clean as soon as the origin has taken the write, and
 * never flushes it. Until the write leaves the disk's own cache, the copy on the
 * fast device is the only one that a power cut would spare.
 *
 * Each write-back is stamped with the current epoch. If the origin can be
 * flushed, each flush starts an epoch, and its success settles the earlier ones.
 * If not, each second starts one, and an epoch settles with age. The caller locks.
 */
#ifndef MLC_PLUGIN_SETTLING_H
#define MLC_PLUGIN_SETTLING_H

#include <linux/kernel.h>

/* The stamp of a chunk that has not been written back. */
#define MLC_NO_STAMP 0

struct mlc_settling {
	u64 epoch;
	u64 settled; /* the epochs before this one */
	u64 floor; /* no stamp counts as earlier than this */
	u64 latest; /* stamp */
	bool by_flush;
};

static inline void mlc_settling_init(struct mlc_settling *settling)
{
	*settling = (struct mlc_settling){ .epoch = MLC_NO_STAMP + 1 };
}

static inline u64 mlc_settling_stamp(struct mlc_settling *settling)
{
	settling->latest = settling->epoch;
	return settling->epoch;
}

static inline bool mlc_settled(const struct mlc_settling *settling, u64 stamp)
{
	return stamp == MLC_NO_STAMP || max(stamp, settling->floor) < settling->settled;
}

static inline bool mlc_all_settled(const struct mlc_settling *settling)
{
	return mlc_settled(settling, settling->latest);
}

/*
 * For when another device is named as the origin, or none. What was taken to
 * have settled may have rested on the wrong device or on age, so it starts over.
 */
static inline void mlc_settling_restart(struct mlc_settling *settling, bool by_flush)
{
	settling->by_flush = by_flush;
	settling->floor = settling->epoch;
}

/* At least a second has passed since the last call. @hold is in seconds. */
static inline void mlc_settling_second(struct mlc_settling *settling, u32 hold)
{
	if (!settling->by_flush && ++settling->epoch > settling->settled + hold)
		settling->settled = settling->epoch - hold;
}

/* Call this before the flush is sent, and give the result to the next if the flush succeeds. */
static inline u64 mlc_settling_begin_flush(struct mlc_settling *settling)
{
	return ++settling->epoch;
}

static inline void mlc_settling_flushed(struct mlc_settling *settling, u64 epoch)
{
	settling->settled = max(settling->settled, epoch);
}

#endif
