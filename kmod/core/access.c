// SPDX-License-Identifier: GPL-2.0
/* The names of the write modes. */
#include <linux/errno.h>
#include <linux/string.h>

#include "core/access.h"

const char *const mlc_mode_names[MLC_NR_MODES] = {
	[MLC_WRITETHROUGH] = "writethrough",
	[MLC_WRITEBACK] = "writeback",
	[MLC_WRITEAROUND] = "writearound",
};

int mlc_mode_find(const char *name)
{
	for (int mode = 0; mode < MLC_NR_MODES; mode++)
		if (!strcasecmp(name, mlc_mode_names[mode]))
			return mode;
	return -EINVAL;
}
