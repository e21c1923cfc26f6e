/* SPDX-License-Identifier: GPL-2.0 */
/* The table line in both directions, and the status line. */
#ifndef MLC_DM_ADMIN_TABLE_LINE_H
#define MLC_DM_ADMIN_TABLE_LINE_H

#include "dm/device.h"

/*
 * Checks the words of a table line, fills in @settings and opens the origin, which the caller
 * puts with dm_put_device(). Returns 0, or an error with its cause in @why.
 */
int mlc_table_line_parse(struct dm_target *ti, unsigned int argc, char **argv,
			 struct mlc_settings *settings, struct dm_dev **origin, char *why);

void mlc_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
		unsigned int maxlen);

#endif
