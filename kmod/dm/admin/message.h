/* SPDX-License-Identifier: GPL-2.0 */
/* What `dmsetup message` can ask of a device. */
#ifndef MLC_DM_ADMIN_MESSAGE_H
#define MLC_DM_ADMIN_MESSAGE_H

#include <linux/device-mapper.h>

int mlc_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
		unsigned int maxlen);

#endif
