/* SPDX-License-Identifier: GPL-2.0 */
/* A cache's configuration file, as mlcache.conf(5) describes it. */
#ifndef MLC_DEVICE_CONFIG_H
#define MLC_DEVICE_CONFIG_H

#include <limits.h>

#include "device/settings.h"

#define CONFIG_DIRECTORY "/etc/mlcache"
#define CONFIG_SUFFIX ".conf"
#define CONFIG_VERSION 1
#define CONFIG_MAX_LINE 1024

struct config {
	char name[DEVICE_NAME_BYTES];
	char path[PATH_MAX];
	char origin[PATH_MAX]; /* a path, or a tag as origin_spell_tag() writes it */
	char model[PATH_MAX]; /* empty for none */
	bool model_named; /* by the file, so that its absence is worth a warning */
	bool read_only;
	bool partitions;
	const struct mlc_policy *policy;
	struct settings settings; /* they point at @path, so a config cannot be copied */
};

struct input;

/*
 * Clears @config and sets its name and path from @word, which is a cache's name
 * or the path of a NAME.conf. All three return 0, or report and return -1.
 */
int config_locate(struct config *config, const char *word);

/* After config_locate(): reads and checks the file, or @input in its place. */
int config_load(struct config *config);
int config_read(struct config *config, struct input *input);

/* Prints KEY=VALUE lines without quotes, and with every path and size spelled out. */
void config_print(const struct config *config, FILE *out);

#endif
