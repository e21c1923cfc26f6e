/* SPDX-License-Identifier: GPL-2.0 */
/* Carries out the engine's readahead (engine/stage.h), in I/Os that nobody waits for. */
#ifndef MLC_DM_IO_READAHEAD_H
#define MLC_DM_IO_READAHEAD_H

#include "dm/io/io.h"

/* Reads read->ahead blocks from the end of that request on. It cannot end during the call. */
void mlc_readahead(const struct mlc_io *read);

#endif
