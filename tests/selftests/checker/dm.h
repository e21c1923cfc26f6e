/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The few device-mapper calls that the checker makes, on devices of one target.
 * They come from several threads at once, which libdevmapper does not allow.
 */
#ifndef CHECKER_DM_H
#define CHECKER_DM_H

#include <glob.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct dm_line {
	uint64_t sectors;
	char target[16];
	char args[1024];
};

dev_t dm_find(const char *path);
void dm_get_table(dev_t dev, struct dm_line *line);

/* Makes a device with no table. */
dev_t dm_create(const char *name);

/* These return 0, or -1 and set errno. */
int dm_remove(dev_t dev);
int dm_load(dev_t dev, const struct dm_line *line);
int dm_suspend(dev_t dev, bool noflush);
int dm_resume(dev_t dev);
int dm_message(dev_t dev, const char *text);

/* A cache's files in sysfs. Both return -1 and set errno if they fail. */
#define SETTING_BYTES 512
int setting_get(dev_t dev, const char *name, char value[SETTING_BYTES]);
int setting_set(dev_t dev, const char *name, const char *value);

/* The caller frees these with globfree(). Each ends in a name for the two calls above. */
void settings_find(dev_t dev, const char *pattern, glob_t *found);
const char *setting_name(const char *path);

struct policies {
	uint32_t count;
	const char *names[SETTING_BYTES / 2];
	char text[SETTING_BYTES];
};

void policies_find(dev_t dev, struct policies *policies);

#endif
