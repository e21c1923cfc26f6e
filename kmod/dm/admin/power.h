/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reboot, power-off and system sleep. Every cache is flushed, and writes through
 * from then on, since processes may still run and the origins will soon be gone.
 */
#ifndef MLC_DM_ADMIN_POWER_H
#define MLC_DM_ADMIN_POWER_H

#include "dm/device.h"

int mlc_power_init(void);
void mlc_power_exit(void);

/* Makes a new device write through if the system is going down. Needs the registry's lock. */
void mlc_power_adopt(struct mlc_device *dev);

#endif
