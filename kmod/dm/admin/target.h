/* SPDX-License-Identifier: GPL-2.0 */
/* What device-mapper calls: table lines, bios, suspend and resume, status and messages. */
#ifndef MLC_DM_ADMIN_TARGET_H
#define MLC_DM_ADMIN_TARGET_H

#include <linux/device-mapper.h>

extern struct target_type mlc_target;

#endif
