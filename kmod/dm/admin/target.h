/* SPDX-License-Identifier: GPL-2.0 */
/* The target as device-mapper sees it: its construction, suspend, resume and destruction. */
#ifndef MLC_DM_ADMIN_TARGET_H
#define MLC_DM_ADMIN_TARGET_H

#include <linux/device-mapper.h>

extern struct target_type mlc_target;

#endif
