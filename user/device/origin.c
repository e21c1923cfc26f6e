// SPDX-License-Identifier: GPL-2.0
#include <blkid/blkid.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "device/origin.h"
#include "device/partitions.h"
#include "device/sysfs.h"
#include "util/report.h"

#define UUID_LENGTH 36

static const struct tag_kind {
	const char *name;
	const char *probed; /* libblkid's name for it */
} kinds[] = {
	{ "UUID", "UUID" },
	{ "LABEL", "LABEL" },
	{ "PARTUUID", "PART_ENTRY_UUID" },
	{ "PARTLABEL", "PART_ENTRY_NAME" },
};

static const struct tag_kind *kind_of(const char *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		size_t length = strlen(kinds[i].name);

		if (!strncasecmp(text, kinds[i].name, length) && text[length] == '=')
			return &kinds[i];
	}
	return NULL;
}

/* UUIDs are in lower case, but for the short serial numbers of FAT and NTFS. */
static void fix_case(const struct tag_kind *kind, char *value)
{
	size_t length = strlen(value);
	bool upper = !strcmp(kind->name, "UUID") && length != UUID_LENGTH;

	if (!strstr(kind->name, "UUID") || strspn(value, "0123456789abcdefABCDEF-") != length)
		return;
	for (; *value; value++)
		*value = (char)(upper ? toupper(*value) : tolower(*value));
}

bool origin_spell_tag(const char *text, char tag[PATH_MAX])
{
	const struct tag_kind *kind = kind_of(text);
	const char *value;
	size_t length;

	if (!kind)
		return false;
	value = text + strlen(kind->name) + 1;
	length = strlen(value);
	if (length >= 2 && strchr("\"'", value[0]) && value[length - 1] == value[0]) {
		value++;
		length -= 2;
	}
	snprintf(tag, PATH_MAX, "%s=%.*s", kind->name, (int)length, value);
	fix_case(kind, tag + strlen(kind->name) + 1);
	return length > 0;
}

static bool sysfs_says(dev_t number, const char *file, const char *expected)
{
	char text[DEVICE_TEXT];

	return !sysfs_read(number, file, text) && !strcmp(text, expected);
}

static bool may_be_origin(dev_t number)
{
	char text[DEVICE_TEXT];

	if (!sysfs_read(number, "mlcache/mode", text) || partition_is_of_a_cache(number))
		return false;
	/* A read of a suspended device would wait until it is resumed. */
	return !sysfs_says(number, "size", "0") && !sysfs_says(number, "dm/suspended", "1");
}

static bool has_tag(dev_t number, const char *tag)
{
	const struct tag_kind *kind = kind_of(tag);
	char path[DEVICE_TEXT];
	blkid_probe probe;
	const char *value;
	bool found;

	if (!may_be_origin(number) || !sysfs_node(number, path))
		return false;
	probe = blkid_new_probe_from_filename(path);
	if (!probe)
		return false;
	blkid_probe_enable_partitions(probe, true);
	blkid_probe_set_partitions_flags(probe, BLKID_PARTS_ENTRY_DETAILS);
	found = !blkid_do_safeprobe(probe) &&
		!blkid_probe_lookup_value(probe, kind->probed, &value, NULL) &&
		!strcmp(value, strchr(tag, '=') + 1);
	blkid_free_probe(probe);
	return found;
}

/* Each path of a multipath device has its tags, for one. The device on top is the one meant. */
static bool holder_has_tag(dev_t number, const char *tag)
{
	dev_t *holders;
	size_t count = sysfs_neighbours(number, "holders", &holders);
	bool found = false;

	for (size_t i = 0; i < count && !found; i++)
		found = has_tag(holders[i], tag);
	free(holders);
	return found;
}

static int find_tag(const char *tag, char path[PATH_MAX])
{
	char other[DEVICE_TEXT];
	dev_t *numbers;
	size_t count = sysfs_all_devices(&numbers), found = 0;

	for (size_t i = 0; i < count && found < 2; i++)
		if (has_tag(numbers[i], tag) && !holder_has_tag(numbers[i], tag) &&
		    sysfs_node(numbers[i], found ? other : path))
			found++;
	free(numbers);
	if (found > 1)
		return report_error("both %s and %s have %s; name one by its path", path, other,
				    tag);
	return found ? 0 : report_error("no device has %s", tag);
}

int origin_find(const char *text, char path[PATH_MAX])
{
	char tag[PATH_MAX];

	if (!origin_spell_tag(text, tag)) {
		snprintf(path, PATH_MAX, "%s", text);
		return 0;
	}
	if (geteuid())
		return report_error("%s: permission denied (this needs root)", tag);
	return find_tag(tag, path);
}
