/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Turns the runs of an I/O's plan into bios, and times them for the gauge.
 *
 * A run is one bio, of the cache's buffers, the request's own pages, or both. Each bio is submitted
 * before the next is allocated, so the bio set's reserve is enough to make progress.
 */
#ifndef MLC_DM_IO_ORIGIN_H
#define MLC_DM_IO_ORIGIN_H

#include "dm/io/io.h"

int mlc_origin_init_bios(struct bio_set *bios);

/* Submits the runs of the I/O and its partner. The I/O cannot end before mlc_origin_let_go(). */
void mlc_origin_send(struct mlc_io *io, blk_opf_t opf);

/* Returns true if all is answered. If not, the I/O is no longer the caller's. */
static inline bool mlc_origin_let_go(struct mlc_io *io)
{
	return atomic_dec_and_test(&io->pending);
}

#endif
