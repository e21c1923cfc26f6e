// SPDX-License-Identifier: GPL-2.0
/* The files in debugfs that add, steer and remove the disks. origin.h describes them. */
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/sizes.h>

#include "origin.h"

struct field {
	const char *name;
	size_t offset;
	umode_t mode;
};

#define SETTING(name, mode)                                    \
	{                                                      \
#name, offsetof(struct origin, set.name), mode \
	}
#define COUNTER(name, mode)                                      \
	{                                                        \
#name, offsetof(struct origin, count.name), mode \
	}

static const struct field settings[] = {
	SETTING(size_mb, 0444), SETTING(sector_bytes, 0444), SETTING(request_us, 0644),
	SETTING(kib_ns, 0644),	SETTING(flush_us, 0644),     SETTING(depth, 0444),
	SETTING(tags, 0444),	SETTING(max_kb, 0444),	     SETTING(memory, 0444),
	SETTING(discard, 0444), SETTING(rotational, 0444),
};

static const struct field counters[] = {
	COUNTER(reads, 0644),	    COUNTER(writes, 0644),	 COUNTER(flushes, 0644),
	COUNTER(discards, 0644),    COUNTER(read_bytes, 0644),	 COUNTER(write_bytes, 0644),
	COUNTER(pending, 0444),	    COUNTER(most_pending, 0644),
#ifdef HAVE_bi_write_hint
	COUNTER(write_hints, 0644),
#endif
};

static const struct origin_settings defaults = {
	.size_mb = 65536,
	.sector_bytes = SECTOR_SIZE,
	.depth = 1,
	.max_kb = 1024,
	.discard = 1,
};

static struct dentry *root;
static LIST_HEAD(origins);
static DEFINE_MUTEX(origins_lock);

static int get_hung(void *origin, u64 *value)
{
	*value = ((struct origin *)origin)->hung;
	return 0;
}

static int set_hung(void *origin, u64 value)
{
	origin_set_hung(origin, value);
	return 0;
}

DEFINE_DEBUGFS_ATTRIBUTE(hung_operations, get_hung, set_hung, "%llu\n");

static void add_files(struct origin *origin)
{
	struct dentry *directory = debugfs_create_dir(origin->disk->disk_name, root);
	const struct field *field;

	for (field = settings; field < settings + ARRAY_SIZE(settings); field++)
		debugfs_create_u32(field->name, field->mode, directory,
				   (void *)origin + field->offset);
	for (field = counters; field < counters + ARRAY_SIZE(counters); field++)
		debugfs_create_u64(field->name, field->mode, directory,
				   (void *)origin + field->offset);
	debugfs_create_file_unsafe("hung", 0644, directory, origin, &hung_operations);
	origin->directory = directory;
}

static int parse_setting(struct origin *origin, const char *key, const char *value)
{
	if (!value)
		return -EINVAL;
	if (!strcmp(key, "wwid"))
		return strscpy_pad(origin->set.wwid, value, ORIGIN_ID_BYTES + 1) < 0 ? -EINVAL : 0;
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		if (!strcmp(key, settings[i].name))
			return kstrtou32(value, 10, (void *)origin + settings[i].offset);
	return -EINVAL;
}

static int parse_settings(struct origin *origin, char *words)
{
	const struct origin_settings *set = &origin->set;
	char *value;

	origin->set = defaults;
	while ((value = strsep(&words, " "))) {
		const char *key = strsep(&value, "=");

		if (*key && parse_setting(origin, key, value)) {
			pr_err("mlc-origin: bad setting '%s'\n", key);
			return -EINVAL;
		}
	}
	if (!set->depth || set->max_kb < PAGE_SIZE / SZ_1K ||
	    blk_validate_block_size(set->sector_bytes)) {
		pr_err("mlc-origin: depth, max_kb or sector_bytes is out of range\n");
		return -ERANGE;
	}
	return 0;
}

static struct origin *find_origin(const char *name)
{
	struct origin *origin;

	list_for_each_entry(origin, &origins, link)
		if (!strcmp(origin->disk->disk_name, name))
			return origin;
	return NULL;
}

static int add_origin(char *line)
{
	const char *name = strsep(&line, " ");
	struct origin *origin;
	int error;

	if (!*name || strlen(name) >= DISK_NAME_LEN)
		return -EINVAL;
	if (find_origin(name))
		return -EEXIST;
	origin = kzalloc(sizeof(*origin), GFP_KERNEL);
	if (!origin)
		return -ENOMEM;
	xa_init(&origin->pages);
	spin_lock_init(&origin->lock);
	INIT_LIST_HEAD(&origin->waiting);
	error = parse_settings(origin, line) ?: origin_add_disk(origin, name);
	if (error) {
		kfree(origin);
		return error;
	}
	add_files(origin);
	list_add(&origin->link, &origins);
	return 0;
}

static void destroy_origin(struct origin *origin)
{
	list_del(&origin->link);
	debugfs_remove(origin->directory);
	origin_remove_disk(origin);
	kfree(origin);
}

static int remove_origin(char *name)
{
	struct origin *origin = find_origin(name);

	if (!origin)
		return -ENODEV;
	if (disk_openers(origin->disk))
		return -EBUSY;
	destroy_origin(origin);
	return 0;
}

static ssize_t write_command(struct file *file, const char __user *text, size_t length, loff_t *pos)
{
	int (*command)(char *line) = file->private_data;
	char *line = memdup_user_nul(text, min_t(size_t, length, PAGE_SIZE));
	int error;

	if (IS_ERR(line))
		return PTR_ERR(line);
	mutex_lock(&origins_lock);
	error = command(strim(line));
	mutex_unlock(&origins_lock);
	kfree(line);
	return error ?: (ssize_t)length;
}

static const struct file_operations command_operations = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = write_command,
};

static int __init origin_init(void)
{
	root = debugfs_create_dir("mlc-origin", NULL);
	if (IS_ERR(root))
		return PTR_ERR(root);
	debugfs_create_file("add", 0200, root, add_origin, &command_operations);
	debugfs_create_file("remove", 0200, root, remove_origin, &command_operations);
	return 0;
}

static void __exit origin_exit(void)
{
	while (!list_empty(&origins))
		destroy_origin(list_first_entry(&origins, struct origin, link));
	debugfs_remove(root);
}

module_init(origin_init);
module_exit(origin_exit);
MODULE_DESCRIPTION("Slow disks for testing mlcache");
MODULE_LICENSE("GPL");
