/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The interface of /dev/mlcache-control.
 *
 * Every call needs CAP_SYS_ADMIN. The structures have the same layout for
 * 32-bit and 64-bit callers, and their reserved fields must be zero. A cache
 * is named by the device number of its device-mapper device; the call fails
 * with ENODEV if that is not an active mlcache device.
 */
#ifndef _UAPI_MLCACHE_H
#define _UAPI_MLCACHE_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define MLCACHE_CONTROL_NAME "mlcache-control"

#define MLCACHE_MODEL_MAX_BYTES (4U << 20)

/*
 * SET_MODEL validates the file at @data and gives it to the policy that it
 * names, which need not be the current one. It fails with E2BIG above
 * MLCACHE_MODEL_MAX_BYTES, or with EINVAL and the cause in @error; the old
 * model then stays. @policy must be empty.
 *
 * GET_MODEL writes the model of @policy (if empty, of the current policy) to
 * @data and sets @bytes to its length. It fails with ENOSPC, having set @bytes,
 * if there is too little room, and with ENODATA if there is no such model.
 */
struct mlcache_model_io {
	__u32 major;
	__u32 minor;
	__aligned_u64 data; /* a user address */
	__u32 bytes;
	__u32 reserved[3];
	char policy[16];
	char error[80]; /* out */
};

/*
 * RECORD makes this open file a recording of one cache, until it is closed.
 * A cache has one recording at a time (EBUSY). read() then returns whole
 * struct mlcache_event, and poll() works. Reading ends with 0 after
 * RECORD_STOP, or the removal of the cache, once the buffer is drained.
 */
struct mlcache_record_start {
	__u32 major;
	__u32 minor;
	__u32 events; /* size of the buffer, rounded up to a power of two; 0 for the default */
	__u32 reserved[3];
};

#define MLCACHE_RECORD_DEFAULT_EVENTS (1U << 16)
#define MLCACHE_RECORD_MAX_EVENTS (1U << 22)

struct mlcache_record_status {
	__aligned_u64 recorded;
	__aligned_u64 dropped; /* events that found the buffer full */
};

enum mlcache_event_op {
	MLCACHE_OP_READ,
	MLCACHE_OP_WRITE,
	MLCACHE_OP_DISCARD, /* also write-zeroes */
	MLCACHE_OP_FLUSH,
};

#define MLCACHE_EVENT_META 0x1U
#define MLCACHE_EVENT_READAHEAD 0x2U
#define MLCACHE_EVENT_SYNC 0x4U
#define MLCACHE_EVENT_FUA 0x8U

/* One request, as the cache saw it: reads and writes are cut at multiples of 1 MiB. */
struct mlcache_event {
	__aligned_u64 time_ns; /* since the recording began */
	__aligned_u64 sector;
	__u32 sectors;
	__u16 op; /* enum mlcache_event_op */
	__u16 flags; /* MLCACHE_EVENT_* */
};

#define MLCACHE_IOC_TYPE 0xfd /* device-mapper's, whose own numbers end well below ours */

#define MLCACHE_IOC_SET_MODEL _IOWR(MLCACHE_IOC_TYPE, 0xc0, struct mlcache_model_io)
#define MLCACHE_IOC_GET_MODEL _IOWR(MLCACHE_IOC_TYPE, 0xc1, struct mlcache_model_io)
#define MLCACHE_IOC_RECORD _IOW(MLCACHE_IOC_TYPE, 0xc2, struct mlcache_record_start)
#define MLCACHE_IOC_RECORD_STATUS _IOR(MLCACHE_IOC_TYPE, 0xc3, struct mlcache_record_status)
#define MLCACHE_IOC_RECORD_STOP _IO(MLCACHE_IOC_TYPE, 0xc4)

#endif
