/* SPDX-License-Identifier: GPL-2.0 */
/* The short path, for requests that need neither the origin nor a plan. */
#ifndef MLC_DM_IO_HIT_H
#define MLC_DM_IO_HIT_H

#include "dm/io/io.h"

/* Given an I/O with only its span set, these copy the span's data if it is a plain hit. */
bool mlc_read_hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio);
bool mlc_write_hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio);

#endif
