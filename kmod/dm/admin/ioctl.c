// SPDX-License-Identifier: GPL-2.0
#include <linux/capability.h>
#include <linux/log2.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "dm/admin/ioctl.h"
#include "dm/admin/models.h"
#include "dm/admin/record.h"
#include "dm/admin/registry.h"

static_assert(MLCACHE_MODEL_MAX_BYTES == MLC_MODEL_MAX_BYTES);
static_assert(sizeof(struct mlcache_model_io) == 128);
static_assert(sizeof(struct mlcache_record_start) == 24);
static_assert(sizeof(struct mlcache_event) == 24);

/* Returns 0, which names no block device, if either number is out of range. */
static dev_t devt_of(u32 major, u32 minor)
{
	dev_t devt = MKDEV(major, minor);

	return MAJOR(devt) == major && MINOR(devt) == minor ? devt : 0;
}

static int refuse(struct mlcache_model_io *io, int err, const char *why)
{
	strscpy(io->error, why, sizeof(io->error));
	return err;
}

static int read_model(struct mlcache_model_io *io, struct mlc_model **model)
{
	const char *why;
	u8 *file;
	int err;

	if (io->bytes > MLCACHE_MODEL_MAX_BYTES)
		return refuse(io, -E2BIG, "larger than the limit of 4 MiB");
	file = mlc_zalloc(io->bytes);
	if (!file)
		return -ENOMEM;
	if (copy_from_user(file, u64_to_user_ptr(io->data), io->bytes)) {
		err = -EFAULT;
	} else {
		err = mlc_model_decode(file, io->bytes, model, &why);
		if (err)
			refuse(io, err, why);
	}
	kvfree(file);
	return err;
}

static int set_model(struct mlcache_model_io *io)
{
	struct mlc_device *dev;
	struct mlc_model *model;
	int err;

	if (memchr_inv(io->policy, 0, sizeof(io->policy)))
		return refuse(io, -EINVAL, "the policy field must be empty");
	err = read_model(io, &model);
	if (err)
		return err;

	dev = mlc_registry_get(devt_of(io->major, io->minor));
	if (dev) {
		model = mlc_device_swap_model(dev, model);
		mlc_registry_put(dev);
	}
	mlc_model_destroy(model);
	return dev ? 0 : -ENODEV;
}

static int write_model(struct mlcache_model_io *io, const struct mlc_model *model)
{
	u8 *file = mlc_zalloc(mlc_model_max_bytes(model->policy));
	u32 room = io->bytes;
	int err = 0;

	if (!file)
		return -ENOMEM;
	io->bytes = mlc_model_encode(model, file);
	if (io->bytes > room)
		err = -ENOSPC;
	else if (copy_to_user(u64_to_user_ptr(io->data), file, io->bytes))
		err = -EFAULT;
	kvfree(file);
	return err;
}

static int get_model(struct mlcache_model_io *io)
{
	const struct mlc_policy *policy = NULL;
	struct mlc_device *dev;
	struct mlc_model *model;
	int err;

	if (strnlen(io->policy, sizeof(io->policy)) == sizeof(io->policy))
		return refuse(io, -EINVAL, "the policy's name is not terminated");
	if (io->policy[0]) {
		policy = mlc_policy_find(io->policy);
		if (!policy)
			return refuse(io, -EINVAL, "unknown policy");
	}

	dev = mlc_registry_get(devt_of(io->major, io->minor));
	if (!dev)
		return -ENODEV;
	model = mlc_device_copy_model(dev, policy);
	mlc_registry_put(dev);
	if (IS_ERR(model))
		return PTR_ERR(model);
	err = write_model(io, model);
	mlc_model_destroy(model);
	return err;
}

static int model_ioctl(struct mlcache_model_io __user *user, bool set)
{
	struct mlcache_model_io io;
	int err;

	if (copy_from_user(&io, user, sizeof(io)))
		return -EFAULT;
	memset(io.error, 0, sizeof(io.error));
	if (memchr_inv(io.reserved, 0, sizeof(io.reserved)))
		err = refuse(&io, -EINVAL, "a reserved field is not zero");
	else
		err = set ? set_model(&io) : get_model(&io);

	/* Once the model is in place the call must not fail, so nothing is copied back. */
	if (set && !err)
		return 0;
	return copy_to_user(user, &io, sizeof(io)) ? -EFAULT : err;
}

/* An open file becomes a recording at most once, and stays one until it is closed. */
static struct mlc_recorder *recorder_of(struct file *file)
{
	/* Pairs with the cmpxchg() in start_recording(). */
	return smp_load_acquire(&file->private_data);
}

static int start_recording(struct file *file, const void __user *user)
{
	struct mlcache_record_start start;
	struct mlc_recorder *recorder;

	if (copy_from_user(&start, user, sizeof(start)))
		return -EFAULT;
	if (memchr_inv(start.reserved, 0, sizeof(start.reserved)) ||
	    start.events > MLCACHE_RECORD_MAX_EVENTS)
		return -EINVAL;
	recorder =
		mlc_record_start(devt_of(start.major, start.minor),
				 roundup_pow_of_two(start.events ?: MLCACHE_RECORD_DEFAULT_EVENTS));
	if (IS_ERR(recorder))
		return PTR_ERR(recorder);
	if (!cmpxchg(&file->private_data, NULL, recorder))
		return 0;
	mlc_record_free(recorder);
	return -EBUSY;
}

static long control_ioctl(struct file *file, unsigned int command, unsigned long argument)
{
	struct mlc_recorder *recorder = recorder_of(file);
	void __user *user = (void __user *)argument;
	struct mlcache_record_status status;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	switch (command) {
	case MLCACHE_IOC_SET_MODEL:
	case MLCACHE_IOC_GET_MODEL:
		return model_ioctl(user, command == MLCACHE_IOC_SET_MODEL);
	case MLCACHE_IOC_RECORD:
		return start_recording(file, user);
	case MLCACHE_IOC_RECORD_STATUS:
		if (!recorder)
			return -EINVAL;
		status = mlc_record_status(recorder);
		return copy_to_user(user, &status, sizeof(status)) ? -EFAULT : 0;
	case MLCACHE_IOC_RECORD_STOP:
		if (!recorder)
			return -EINVAL;
		mlc_record_stop(recorder);
		return 0;
	default:
		return -ENOTTY;
	}
}

static ssize_t control_read(struct file *file, char __user *buf, size_t bytes, loff_t *position)
{
	struct mlc_recorder *recorder = recorder_of(file);

	if (!recorder)
		return -EINVAL;
	return mlc_record_read(recorder, buf, bytes, !(file->f_flags & O_NONBLOCK));
}

static __poll_t control_poll(struct file *file, poll_table *table)
{
	struct mlc_recorder *recorder = recorder_of(file);

	return recorder ? mlc_record_poll(recorder, file, table) : EPOLLERR;
}

static int control_open(struct inode *inode, struct file *file)
{
	file->private_data = NULL;
	return stream_open(inode, file);
}

static int control_release(struct inode *inode, struct file *file)
{
	if (file->private_data)
		mlc_record_free(file->private_data);
	return 0;
}

static const struct file_operations control_fops = {
	.owner = THIS_MODULE,
	.open = control_open,
	.release = control_release,
	.read = control_read,
	.poll = control_poll,
	.unlocked_ioctl = control_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

struct miscdevice mlc_control_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = MLCACHE_CONTROL_NAME,
	.fops = &control_fops,
	.mode = 0600,
};
