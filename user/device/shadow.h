/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Knows what each sector of a device must hold.
 *
 * The data of a write is made from the sector, the write's number and a salt,
 * so four bytes a sector are enough to check it. A sector that was never
 * written must read the same each time. Memory is taken only near sectors that
 * are used. Threads may share a shadow if no write overlaps another request.
 */
#ifndef MLC_DEVICE_SHADOW_H
#define MLC_DEVICE_SHADOW_H

#include <linux/types.h>

#define SHADOW_SECTOR_BYTES 512
#define SHADOW_TEXT 96

struct shadow {
	u32 *states; /* one a sector */
	u64 sectors;
	u32 salt; /* tells this run's data from an earlier one's */
};

/* Returns 0, or reports and returns -1. */
int shadow_init(struct shadow *shadow, u64 sectors, u32 salt);
void shadow_destroy(struct shadow *shadow);

/* Fills @data, aligned for u64, for write number @write, and expects it from now on. */
void shadow_write(struct shadow *shadow, u64 sector, u32 sectors, u64 write, void *data);

/* Until its next write, a discarded sector may hold anything. */
void shadow_discard(struct shadow *shadow, u64 sector, u32 sectors);

/* Returns whether @data is right for one sector. If not, @why says what it is. */
bool shadow_check(struct shadow *shadow, u64 sector, const void *data, char why[SHADOW_TEXT]);

#endif
