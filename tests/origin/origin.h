/* SPDX-License-Identifier: GPL-2.0 */
/*
 * mlc-origin: slow disks for the tests and benchmarks. It is never installed.
 *
 * A disk serves up to "depth" requests at once, in the order they came. Each takes "request_us",
 * and its data then crosses a link that all share, at "kib_ns" for a KiB. The driver uses blk-mq,
 * so merging, the schedulers and the write throttle work as on a real disk. It waits on hrtimers,
 * which cost no real time under "tools/vm --icount".
 *
 *	cd /sys/kernel/debug/mlc-origin
 *	echo 'slow size_mb=1024 request_us=8000 kib_ns=6500' >add	# makes /dev/slow
 *	echo 1 >slow/hung						# it starts no more requests
 *	cat slow/writes
 *	echo slow >remove
 *
 * Each setting and counter below is a file in the disk's directory. The counters and the times can
 * be written at any moment.
 */
#ifndef MLC_ORIGIN_H
#define MLC_ORIGIN_H

#include <linux/blk-mq.h>
#include <linux/hrtimer.h>
#include <linux/xarray.h>

#define ORIGIN_ID_BYTES 16

struct origin_settings {
	u32 size_mb;
	u32 sector_bytes;
	u32 request_us;
	u32 kib_ns;
	u32 flush_us; /* if not 0, the disk claims a volatile cache, and a flush takes this long */
	u32 depth;
	u32 tags; /* the requests that it accepts, served or not; 0 is as many as "depth" */
	u32 max_kb; /* the largest request */
	u32 memory; /* keep what is written; otherwise reads leave their buffers as they are */
	u32 discard;
	u32 rotational;
	char wwid[ORIGIN_ID_BYTES + 1]; /* also the serial number; if empty, it has neither */
};

struct origin_counters {
	u64 reads, writes, flushes, discards; /* counted as they arrive */
	u64 read_bytes, write_bytes;
	u64 pending; /* accepted and not completed */
	u64 most_pending;
	u64 write_hints; /* bit N is set once a write has come with hint N */
};

struct origin {
	struct list_head link;
	struct origin_settings set;
	struct blk_mq_tag_set tag_set;
	struct gendisk *disk;
	struct dentry *directory;
	struct xarray pages; /* none is freed before the disk is */

	spinlock_t lock; /* guards the rest */
	struct origin_counters count;
	struct list_head waiting;
	u32 serving;
	u64 link_free_ns; /* when the link has carried all that has been started */
	bool hung;
};

struct origin_command {
	struct list_head link;
	struct hrtimer timer;
};

/* disk.c */
int origin_add_disk(struct origin *origin, const char *name);
void origin_remove_disk(struct origin *origin);

/* serve.c */
extern const struct blk_mq_ops origin_queue_ops;
void origin_set_hung(struct origin *origin, bool hung);

/* store.c */
int origin_store_reserve(struct origin *origin, struct request *rq);
void origin_store_copy(struct origin *origin, struct request *rq);
void origin_store_discard(struct origin *origin, struct request *rq);
void origin_store_free(struct origin *origin);

#endif
