/* SPDX-License-Identifier: GPL-2.0 */
/* What reads and writes share, when they are not plain hits. */
#ifndef MLC_DM_IO_REQUEST_H
#define MLC_DM_IO_REQUEST_H

#include "dm/io/io.h"

extern const struct mlc_io_ops mlc_read_ops;
extern const struct mlc_io_ops mlc_write_ops;

/*
 * Takes over a read or a write, given an I/O whose span describes its first @sectors. What it
 * cannot deal with now is handed back to device-mapper, and comes again as a bio of its own.
 */
void mlc_request(struct mlc_device *dev, struct mlc_io *io, struct bio *bio, u32 sectors);

/* Shows the policy the blocks that were looked up, and commits the plan. Needs the shard's lock. */
void mlc_request_access(struct mlc_io *io);

/* Copies between the request and those of its blocks that are cached, the way the bio goes. */
void mlc_request_copy(const struct mlc_io *io);

/* Counts the request and ends its bio. */
void mlc_request_end(struct mlc_io *io);

#endif
