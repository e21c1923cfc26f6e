/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A table, a message or a sysfs value is refused with a bare errno, and the
 * cause goes to the kernel's log. This fetches it from there.
 */
#ifndef MLC_DEVICE_KERNEL_LOG_H
#define MLC_DEVICE_KERNEL_LOG_H

#define KERNEL_LOG_TEXT 256

struct kernel_log {
	int fd; /* negative if the log cannot be read */
	char cause[KERNEL_LOG_TEXT];
};

/* Call before the operation. */
void kernel_log_begin(struct kernel_log *log);

/*
 * Call after it, with its errno or 0. Returns NULL for 0, and otherwise the
 * first error logged by the target or about a table, or failing that strerror().
 */
const char *kernel_log_end(struct kernel_log *log, int error);

#endif
