// SPDX-License-Identifier: GPL-2.0
/* The block device: its limits and its identity. */
#include <linux/module.h>

#include "origin.h"

#define MAX_DISCARD_SECTORS (1U << 22)

static int get_unique_id(struct gendisk *disk, u8 id[16], enum blk_unique_id type)
{
	struct origin *origin = disk->private_data;

	if (!origin->set.wwid[0] || type != BLK_UID_EUI64)
		return -EINVAL;
	memcpy(id, origin->set.wwid, ORIGIN_ID_BYTES);
	return ORIGIN_ID_BYTES;
}

static const struct block_device_operations operations = {
	.owner = THIS_MODULE,
	.get_unique_id = get_unique_id,
};

static ssize_t wwid_show(struct device *device, struct device_attribute *attribute, char *text)
{
	struct origin *origin = dev_to_disk(device)->private_data;

	return sysfs_emit(text, "%s\n", origin->set.wwid);
}

/* NVMe has the first of these files, and virtio the second. */
static DEVICE_ATTR_RO(wwid);
static struct device_attribute dev_attr_serial = __ATTR(serial, 0444, wwid_show, NULL);
static struct attribute *identity_attrs[] = { &dev_attr_wwid.attr, &dev_attr_serial.attr, NULL };
ATTRIBUTE_GROUPS(identity);

#ifdef BLK_FEAT_WRITE_CACHE
static struct gendisk *allocate_disk(struct origin *origin)
{
	const struct origin_settings *set = &origin->set;
	struct queue_limits limits = {
		.logical_block_size = set->sector_bytes,
		.max_hw_sectors = set->max_kb * 2,
		.max_segments = USHRT_MAX,
		.max_hw_discard_sectors = set->discard ? MAX_DISCARD_SECTORS : 0,
	};

	if (set->flush_us)
		limits.features |= BLK_FEAT_WRITE_CACHE;
	if (set->rotational)
		limits.features |= BLK_FEAT_ROTATIONAL;
	return blk_mq_alloc_disk(&origin->tag_set, &limits, origin);
}
#else
static struct gendisk *allocate_disk(struct origin *origin)
{
	struct gendisk *disk = blk_mq_alloc_disk(&origin->tag_set, origin);
	const struct origin_settings *set = &origin->set;

	if (IS_ERR(disk))
		return disk;
	blk_queue_logical_block_size(disk->queue, set->sector_bytes);
	blk_queue_max_hw_sectors(disk->queue, set->max_kb * 2);
	blk_queue_max_segments(disk->queue, USHRT_MAX);
	blk_queue_write_cache(disk->queue, set->flush_us, false);
	if (set->discard) {
		disk->queue->limits.discard_granularity = set->sector_bytes;
		blk_queue_max_discard_sectors(disk->queue, MAX_DISCARD_SECTORS);
	}
	if (!set->rotational)
		blk_queue_flag_set(QUEUE_FLAG_NONROT, disk->queue);
	return disk;
}
#endif

static int allocate_tags(struct origin *origin)
{
	struct blk_mq_tag_set *tags = &origin->tag_set;

	tags->ops = &origin_queue_ops;
	tags->nr_hw_queues = 1;
	tags->queue_depth = origin->set.tags ?: origin->set.depth;
	tags->numa_node = NUMA_NO_NODE;
	tags->cmd_size = sizeof(struct origin_command);
#ifdef HAVE_BLK_MQ_F_SHOULD_MERGE
	tags->flags = BLK_MQ_F_SHOULD_MERGE;
#endif
	return blk_mq_alloc_tag_set(tags);
}

int origin_add_disk(struct origin *origin, const char *name)
{
	struct gendisk *disk;
	int error;

	error = allocate_tags(origin);
	if (error)
		return error;
	disk = allocate_disk(origin);
	if (IS_ERR(disk)) {
		error = PTR_ERR(disk);
		goto free_tags;
	}
	origin->disk = disk;
	disk->fops = &operations;
	disk->private_data = origin;
	disk->flags |= GENHD_FL_NO_PART;
	strscpy(disk->disk_name, name, sizeof(disk->disk_name));
	set_capacity(disk, (sector_t)origin->set.size_mb << (20 - SECTOR_SHIFT));
	error = device_add_disk(NULL, disk, origin->set.wwid[0] ? identity_groups : NULL);
	if (error)
		goto put_disk;
	return 0;

put_disk:
	put_disk(disk);
free_tags:
	blk_mq_free_tag_set(&origin->tag_set);
	return error;
}

/* Nobody may have the disk open. */
void origin_remove_disk(struct origin *origin)
{
	origin_set_hung(origin, false);
	del_gendisk(origin->disk);
	put_disk(origin->disk);
	blk_mq_free_tag_set(&origin->tag_set);
	origin_store_free(origin);
}
