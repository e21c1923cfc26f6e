/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A handle on a volume's origin, for flushing it.
 *
 * Flushes run in a worker, and nobody waits for one without a time limit, since
 * the origin may be suspended or dead. The handle shares the device with
 * dm-cache, and is closed with the table, so it keeps nothing from being removed.
 */
#ifndef MLC_PLUGIN_ORIGIN_H
#define MLC_PLUGIN_ORIGIN_H

#include <linux/types.h>

struct mlc_origin;

struct mlc_flushes {
	u64 epoch; /* given for the last flush that succeeded, or 0 */
	u64 count; /* of those that succeeded */
	bool busy;
};

int mlc_origin_init(void);
void mlc_origin_exit(void);

/*
 * May sleep. Refuses a device that cannot be the origin of a volume of @sectors,
 * with an error pointer and the cause in @why.
 */
struct mlc_origin *mlc_origin_open(const char *path, sector_t sectors, char *why);

/* May sleep, and takes NULL. If a flush is stuck, the device is closed when that ends. */
void mlc_origin_close(struct mlc_origin *origin);

dev_t mlc_origin_number(const struct mlc_origin *origin);

/* Asks for a flush that begins after this call. Each @epoch must exceed the last. */
void mlc_origin_flush(struct mlc_origin *origin, u64 epoch);
struct mlc_flushes mlc_origin_flushes(struct mlc_origin *origin);

/* Sleeps until no flush is outstanding, but no longer than @timeout jiffies. */
void mlc_origin_wait(struct mlc_origin *origin, long timeout);

#endif
