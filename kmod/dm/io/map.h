/* SPDX-License-Identifier: GPL-2.0 */
/* Where every bio enters: it is sorted by kind and passed to the path that serves it. */
#ifndef MLC_DM_IO_MAP_H
#define MLC_DM_IO_MAP_H

#include "dm/io/discard.h"
#include "dm/io/io.h"

/* What device-mapper allocates along with each bio. */
union mlc_per_bio {
	struct mlc_io io;
	struct mlc_discard discard;
	struct mlc_flush_request flush;
};

int mlc_map(struct dm_target *ti, struct bio *bio);

#endif
