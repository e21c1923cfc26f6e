/* SPDX-License-Identifier: GPL-2.0 */
/* What passes from one table of a mapped device to the next. */
#ifndef MLC_DM_ADMIN_RELOAD_H
#define MLC_DM_ADMIN_RELOAD_H

#include "dm/device.h"

/* Takes the models and the unwritten pages of the device whose table this one replaces. */
void mlc_reload_inherit(struct mlc_device *dev, struct mlc_device *old);

#endif
