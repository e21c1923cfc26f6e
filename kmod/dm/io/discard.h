/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Discard and write-zeroes, which reach the origin whole, whatever their size.
 *
 * Dirty sectors in the range are written first. An origin may ignore a discard,
 * or fail it, and would otherwise be left showing older data than the last
 * write. Once the origin has answered, the cache forgets the range's clean
 * sectors. Any that are dirty then come from writes that raced with the
 * request, and count as having come after it.
 */
#ifndef MLC_DM_IO_DISCARD_H
#define MLC_DM_IO_DISCARD_H

#include <linux/completion.h>

#include "dm/io/io.h"

struct mlc_discard {
	struct mlc_device *dev;
	struct bio *bio;
	sector_t start;
	sector_t end;
	bool found_dirty;
	struct work_struct work;
	struct completion extent_done;
	struct mlc_io io; /* for one extent at a time */
};

void mlc_discard(struct mlc_device *dev, struct mlc_discard *discard, struct bio *bio);

/* Forgets every clean sector of the device. */
void mlc_discard_clean(struct mlc_device *dev);

/* Forgets every dirty page, whose data is then lost. */
void mlc_discard_dirty(struct mlc_device *dev);

#endif
