/* SPDX-License-Identifier: GPL-2.0 */
/* The I/O that writes one claim of dirty pages to the origin. */
#ifndef MLC_DM_IO_WRITEOUT_H
#define MLC_DM_IO_WRITEOUT_H

#include "dm/io/claim.h"
#include "dm/io/io.h"

/* After a failure, pages are tried again at doubling intervals between these. */
#define MLC_MIN_BACKOFF_MS 100U
#define MLC_MAX_BACKOFF_MS 5000U

/* Takes over @io, which comes from mlc_io_alloc(). For @early, see mlc_pace_sent(). */
void mlc_writeout(struct mlc_device *dev, struct mlc_io *io, const struct mlc_claim *claim,
		  bool early);

#endif
