/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How a user names an origin: by a path, or by a tag as in fstab(5), which is
 * UUID=, LABEL=, PARTUUID= or PARTLABEL= and a value.
 *
 * A cache shows the same tags as its origin, and udev's links lead to the cache.
 * So a tag is looked up on the devices themselves, and never names a cache.
 */
#ifndef MLC_DEVICE_ORIGIN_H
#define MLC_DEVICE_ORIGIN_H

#include <limits.h>
#include <stdbool.h>

/* If @text is a tag, writes it without quotes and in the letter case that udev uses. */
bool origin_spell_tag(const char *text, char tag[PATH_MAX]);

/* The path of the one device that @text names. Returns 0, or reports and returns -1. */
int origin_find(const char *text, char path[PATH_MAX]);

#endif
