// SPDX-License-Identifier: GPL-2.0
#include <linux/reboot.h>
#include <linux/suspend.h>

#include "dm/admin/power.h"
#include "dm/admin/registry.h"
#include "dm/admin/reload.h"
#include "dm/io/forget.h"

static DEFINE_MUTEX(transition_lock); /* one notifier at a time */
static bool going_down; /* guarded by the registry's lock */

void mlc_power_adopt(struct mlc_device *dev)
{
	lockdep_assert_held(&mlc_registry_lock);
	dev->held_for_power = going_down;
	if (going_down)
		mlc_hold_write_through(dev);
}

/*
 * Returns the next device that has yet to be prepared (@down) or released, marks it as done, and
 * takes a reference to it. Returns NULL when there are no more.
 */
static struct mlc_device *get_next(bool down)
{
	struct mlc_device *dev, *next = NULL;

	mutex_lock(&mlc_registry_lock);
	going_down = down;
	list_for_each_entry(dev, &mlc_registry, link)
		if (dev->held_for_power != down)
			next = dev;
	if (next) {
		next->held_for_power = down;
		atomic_inc(&next->users);
	}
	mutex_unlock(&mlc_registry_lock);
	return next;
}

/* Stacked caches may be flushed in any order, since a flush passes through all those below. */
static void go_down(void)
{
	struct mlc_device *dev;

	mutex_lock(&transition_lock);
	while ((dev = get_next(true))) {
		mlc_hold_write_through(dev);
		if (mlc_flush_finally(dev) || mlc_reload_held_pages(dev))
			DMCRIT("%s: flush failed, and %u pages are only in memory", dev->name,
			       mlc_unwritten_pages(dev));
		mlc_registry_put(dev);
	}
	mutex_unlock(&transition_lock);
}

static void come_back(bool from_hibernation)
{
	struct mlc_device *dev;

	mutex_lock(&transition_lock);
	while ((dev = get_next(false))) {
		/*
		 * Clean pages may be stale: the origin can have been written after our memory was
		 * saved, if only by the saving of that very image.
		 */
		if (from_hibernation)
			mlc_forget_clean(dev, 0, dev->sectors);
		mlc_release_write_through(dev);
		mlc_registry_put(dev);
	}
	mutex_unlock(&transition_lock);
}

static int on_reboot(struct notifier_block *block, unsigned long event, void *unused)
{
	go_down();
	return NOTIFY_DONE;
}

static int on_sleep(struct notifier_block *block, unsigned long event, void *unused)
{
	switch (event) {
	case PM_SUSPEND_PREPARE:
	case PM_HIBERNATION_PREPARE:
	case PM_RESTORE_PREPARE:
		go_down();
		break;
	case PM_POST_SUSPEND:
	case PM_POST_HIBERNATION:
	case PM_POST_RESTORE:
		come_back(event == PM_POST_HIBERNATION);
		break;
	}
	return NOTIFY_DONE;
}

/* These run first, before the notifiers of any driver that an origin needs. */
static struct notifier_block reboot_notifier = { .notifier_call = on_reboot, .priority = INT_MAX };
static struct notifier_block sleep_notifier = { .notifier_call = on_sleep, .priority = INT_MAX };

int mlc_power_init(void)
{
	int err = register_reboot_notifier(&reboot_notifier);

	if (err)
		return err;
	err = register_pm_notifier(&sleep_notifier);
	if (err)
		unregister_reboot_notifier(&reboot_notifier);
	return err;
}

void mlc_power_exit(void)
{
	unregister_pm_notifier(&sleep_notifier);
	unregister_reboot_notifier(&reboot_notifier);
}
