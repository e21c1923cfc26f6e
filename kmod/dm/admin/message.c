// SPDX-License-Identifier: GPL-2.0
#include "dm/admin/message.h"
#include "dm/admin/reconfigure.h"
#include "dm/admin/reload.h"
#include "dm/io/forget.h"

int mlc_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
		unsigned int maxlen)
{
	struct mlc_device *dev = ti->private;
	int err;

	if (argc == 3 && !strcasecmp(argv[0], "set"))
		return mlc_reconfigure(dev, argv[1], argv[2]);
	if (argc == 1 && !strcasecmp(argv[0], "flush")) {
		err = mlc_reload_held_pages(dev) ? -EBUSY : mlc_flush_device(dev);
		if (err)
			DMERR("%s: flush failed (error %d), and %u pages are dirty", dev->name, err,
			      mlc_unwritten_pages(dev));
		return err;
	}
	if (argc == 1 && !strcasecmp(argv[0], "drop_dirty")) {
		DMWARN("%s: dropping %u dirty pages, as told", dev->name, mlc_unwritten_pages(dev));
		mlc_reload_drop_held(dev);
		mlc_forget_dirty(dev);
		return 0;
	}
	if (argc == 1 && !strcasecmp(argv[0], "same_disk"))
		return mlc_reload_same_disk(dev);
	DMERR("%s: message '%.32s' is not flush, drop_dirty, same_disk or set KEY VALUE", dev->name,
	      argv[0]);
	return -EINVAL;
}
