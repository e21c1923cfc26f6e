/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints. Blocks are 4 KiB, and the device is the mapped one. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM mlcache

#if !defined(MLC_DM_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define MLC_DM_TRACE_H

#include <linux/tracepoint.h>

#include "dm/device.h"

/* clang-format off */
DECLARE_EVENT_CLASS(mlcache_access,
	TP_PROTO(const struct mlc_device *dev, u64 block, bool write),
	TP_ARGS(dev, block, write),
	TP_STRUCT__entry(__field(u64, block) __field(dev_t, dev) __field(bool, write)),
	TP_fast_assign(__entry->block = block; __entry->dev = dev->devt; __entry->write = write;),
	TP_printk("dev=%d:%d block=%llu write=%d", MAJOR(__entry->dev), MINOR(__entry->dev),
		  __entry->block, __entry->write)
);

DEFINE_EVENT(mlcache_access, mlcache_hit,
	TP_PROTO(const struct mlc_device *dev, u64 block, bool write),
	TP_ARGS(dev, block, write)
);

DEFINE_EVENT(mlcache_access, mlcache_miss,
	TP_PROTO(const struct mlc_device *dev, u64 block, bool write),
	TP_ARGS(dev, block, write)
);

TRACE_EVENT(mlcache_evict,
	TP_PROTO(const struct mlc_device *dev, u64 block, bool dirty),
	TP_ARGS(dev, block, dirty),
	TP_STRUCT__entry(__field(u64, block) __field(dev_t, dev) __field(bool, dirty)),
	TP_fast_assign(__entry->block = block; __entry->dev = dev->devt; __entry->dirty = dirty;),
	TP_printk("dev=%d:%d block=%llu dirty=%d", MAJOR(__entry->dev), MINOR(__entry->dev),
		  __entry->block, __entry->dirty)
);

TRACE_EVENT(mlcache_writeback,
	TP_PROTO(const struct mlc_device *dev, u64 block, u32 blocks, int error),
	TP_ARGS(dev, block, blocks, error),
	TP_STRUCT__entry(__field(u64, block) __field(dev_t, dev) __field(u32, blocks)
			 __field(int, error)),
	TP_fast_assign(__entry->block = block; __entry->dev = dev->devt;
		       __entry->blocks = blocks; __entry->error = error;),
	TP_printk("dev=%d:%d block=%llu blocks=%u error=%d", MAJOR(__entry->dev),
		  MINOR(__entry->dev), __entry->block, __entry->blocks, __entry->error)
);
/* clang-format on */

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH dm
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
