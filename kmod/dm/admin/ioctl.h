/* SPDX-License-Identifier: GPL-2.0 */
/* /dev/mlcache-control, whose interface is in uapi/mlcache.h. */
#ifndef MLC_DM_ADMIN_IOCTL_H
#define MLC_DM_ADMIN_IOCTL_H

#include <linux/miscdevice.h>

extern struct miscdevice mlc_control_device;

#endif
