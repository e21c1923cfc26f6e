// SPDX-License-Identifier: GPL-2.0
#include <linux/sched/mm.h>
#include <linux/wait_bit.h>

#include "dm/admin/power.h"
#include "dm/admin/record.h"
#include "dm/admin/registry.h"
#include "dm/admin/reload.h"
#include "dm/admin/sysfs.h"

DEFINE_MUTEX(mlc_registry_lock);
LIST_HEAD(mlc_registry);

struct mlc_device *mlc_registry_find(dev_t devt)
{
	struct mlc_device *dev;

	lockdep_assert_held(&mlc_registry_lock);
	list_for_each_entry(dev, &mlc_registry, link)
		if (dev->devt == devt)
			return dev;
	return NULL;
}

struct mlc_device *mlc_registry_get(dev_t devt)
{
	struct mlc_device *dev;

	mutex_lock(&mlc_registry_lock);
	dev = mlc_registry_find(devt);
	if (dev)
		atomic_inc(&dev->users);
	mutex_unlock(&mlc_registry_lock);
	return dev;
}

void mlc_registry_put(struct mlc_device *dev)
{
	if (atomic_dec_and_test(&dev->users))
		wake_up_var(&dev->users);
}

/*
 * Hides the device, and waits for those who still use it. That cannot take long: the device is
 * suspended, so none of them waits for I/O.
 */
static void withdraw(struct mlc_device *dev)
{
	list_del_init(&dev->link);
	mlc_sysfs_remove(dev);
	wait_var_event(&dev->users, !atomic_read_acquire(&dev->users));
}

int mlc_registry_add(struct mlc_device *dev)
{
	unsigned int noio = memalloc_noio_save();
	struct mlc_device *old;
	int err;

	mutex_lock(&mlc_registry_lock);
	old = mlc_registry_find(dev->devt);
	if (old && old != dev) {
		withdraw(old);
		mlc_record_move(dev, old);
	}
	err = mlc_reload_inherit(dev, old != dev ? old : NULL);
	if (old != dev) {
		list_add_tail(&dev->link, &mlc_registry);
		mlc_power_adopt(dev);
	}
	/* The device works without its files, so it resumes. The next resume tries again. */
	if (!dev->sysfs && mlc_sysfs_add(dev))
		DMERR("%s: cannot create the files in sysfs", dev->name);
	mutex_unlock(&mlc_registry_lock);
	memalloc_noio_restore(noio);
	return err;
}

void mlc_registry_remove(struct mlc_device *dev)
{
	mutex_lock(&mlc_registry_lock);
	if (!list_empty(&dev->link))
		mlc_reload_abandon(dev);
	withdraw(dev);
	mlc_record_detach(dev);
	mutex_unlock(&mlc_registry_lock);
}
