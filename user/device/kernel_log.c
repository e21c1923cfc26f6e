// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "device/kernel_log.h"

#define RECORD_BYTES 8192 /* /dev/kmsg refuses a buffer that a record does not fit */

void kernel_log_begin(struct kernel_log *log)
{
	log->fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (log->fd >= 0)
		lseek(log->fd, 0, SEEK_END);
}

static const char *past(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) ? NULL : text + strlen(prefix);
}

/* A record is "priority,sequence,time,flags;text". */
static const char *cause_in(const char *record)
{
	const char *text = strchr(record, ';');
	const char *rest;

	if (!text || strtol(record, NULL, 10) > LOG_WARNING)
		return NULL;
	rest = past(text, ";device-mapper: mlcache: ") ?: past(text, ";device-mapper: table: ");
	if (!rest)
		return NULL;

	/* Both go on with the device's number, which the user may never have seen. */
	text = past(rest + strspn(rest, "0123456789:") - 1, ": ") ?: rest;
	return past(text, "mlcache: ") ?: text;
}

static bool find_cause(struct kernel_log *log)
{
	char record[RECORD_BYTES];

	for (;;) {
		ssize_t bytes = read(log->fd, record, sizeof(record) - 1);
		const char *cause;

		if (bytes < 0 && errno == EPIPE) /* some records were overwritten */
			continue;
		if (bytes <= 0)
			return false;
		record[bytes] = '\0';
		cause = cause_in(record);
		if (cause) {
			snprintf(log->cause, sizeof(log->cause), "%.*s", (int)strcspn(cause, "\n"),
				 cause);
			return true;
		}
	}
}

const char *kernel_log_end(struct kernel_log *log, int error)
{
	bool found = error && log->fd >= 0 && find_cause(log);

	if (log->fd >= 0)
		close(log->fd);
	if (!error)
		return NULL;
	if (error == EACCES || error == EPERM)
		return "permission denied (this needs root)";
	return found ? log->cause : strerror(error);
}
