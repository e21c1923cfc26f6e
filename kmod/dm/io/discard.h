/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Discard and write-zeroes, which reach the origin whole, whatever their size.
 *
 * The dirty pages in the range are written first, and no others. An origin may ignore a discard or
 * fail it, and would otherwise be left showing older data than the last write. Once the origin has
 * answered, the cache forgets the range's clean sectors. Any that are dirty then come from writes
 * that raced with the request, and count as having come after it.
 */
#ifndef MLC_DM_IO_DISCARD_H
#define MLC_DM_IO_DISCARD_H

#include "dm/device.h"

struct mlc_discard {
	struct mlc_device *dev;
	struct bio *bio;
	struct work_struct work;
};

void mlc_discard(struct mlc_device *dev, struct mlc_discard *discard, struct bio *bio);

#endif
