/* SPDX-License-Identifier: GPL-2.0 */
/* Changes to the settings of a live device, from sysfs or a message. */
#ifndef MLC_DM_ADMIN_RECONFIGURE_H
#define MLC_DM_ADMIN_RECONFIGURE_H

#include "dm/device.h"

/* Reads the present settings and tunables. It takes no lock. */
void mlc_current_settings(const struct mlc_device *dev, struct mlc_settings *settings);

/* Changes the setting or tunable called @name. A refusal is logged, and changes nothing. */
int mlc_reconfigure(struct mlc_device *dev, const char *name, const char *text);

/* Sets a tunable of any policy, whether or not that policy is in use. It takes no lock. */
int mlc_reconfigure_param(struct mlc_device *dev, u32 policy, u32 row, const char *text);

#endif
