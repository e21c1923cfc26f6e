// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>

#include "dm/admin/ioctl.h"
#include "dm/admin/power.h"
#include "dm/admin/target.h"

#define CREATE_TRACE_POINTS
#include "dm/trace.h"

static int __init mlc_init(void)
{
	int err = mlc_power_init();

	if (err)
		return err;
	err = misc_register(&mlc_control_device);
	if (err)
		goto exit_power;
	err = dm_register_target(&mlc_target);
	if (err)
		goto deregister_control;
	return 0;

deregister_control:
	misc_deregister(&mlc_control_device);
exit_power:
	mlc_power_exit();
	return err;
}

static void __exit mlc_exit(void)
{
	dm_unregister_target(&mlc_target);
	misc_deregister(&mlc_control_device);
	mlc_power_exit();
}

module_init(mlc_init);
module_exit(mlc_exit);

MODULE_DESCRIPTION(DM_NAME " cache in RAM that learns what to keep");
MODULE_LICENSE("GPL");
