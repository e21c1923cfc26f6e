/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The settings of a cache as a user wrote them, on a command line or in a file.
 * They are checked here, all together, so that a typing mistake changes nothing.
 */
#ifndef MLC_DEVICE_SETTINGS_H
#define MLC_DEVICE_SETTINGS_H

#include <stdio.h>

#include "device/device.h"
#include "util/report.h"

#define SETTINGS_MAX 32
#define SETTING_TEXT 48

struct setting {
	char key[SETTING_TEXT];
	char value[SETTING_TEXT];
	u64 line;
	bool tunable; /* it belongs to the policy */
};

/* All zero is the empty list. */
struct settings {
	const char *file; /* that messages name, with the line; NULL for a command line */
	size_t count;
	struct setting items[SETTINGS_MAX];
};

/* Those that return int return 0, or report and return -1. */
int settings_add(struct settings *settings, const char *key, const char *value, u64 line);
int settings_add_pair(struct settings *settings, const char *pair); /* "KEY=VALUE" */

/*
 * Checks every setting and spells it as the module does; a size becomes bytes.
 * Tunables are those of @policy, unless the settings name another.
 */
int settings_check(struct settings *settings, const struct mlc_policy *policy);

/* The value of @key, or NULL. */
const char *settings_get(const struct settings *settings, const char *key);

/* Applies checked settings, the policy first, and stops at one that the module refuses. */
int settings_apply(const struct settings *settings, const struct device *device);

/* Writes the words that a choice takes, with commas between them. */
void settings_list_choices(const struct mlc_param *param, char list[CHOICES_TEXT]);

/* Prints KEY=VALUE for everything that can be set. */
int settings_print_current(const struct device *device, FILE *out);

#endif
