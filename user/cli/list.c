// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/stat_print.h"

static const char help[] = "Usage: mlcache list [--json]\n"
			   "Show every cache, one a line.\n\n"
			   "  -j, --json  an array of what 'mlcache stat --json' prints\n";

#define ROW "%-*s  %-*s  %10s  %-12s  %-8s  %6s  %10s\n"

static void print_table(const struct stats *caches, int count)
{
	char size[UNITS_TEXT], hits[UNITS_TEXT], dirty[UNITS_TEXT];
	int names = strlen("NAME"), origins = strlen("ORIGIN");

	for (int i = 0; i < count; i++) {
		names = max(names, (int)strlen(caches[i].device.name));
		origins = max(origins, (int)strlen(caches[i].origin));
	}
	if (count)
		printf(ROW, names, "NAME", origins, "ORIGIN", "SIZE", "MODE", "POLICY", "HITS",
		       "DIRTY");
	for (const struct stats *cache = caches; cache < caches + count; cache++)
		printf(ROW, names, cache->device.name, origins, cache->origin,
		       format_bytes(cache->size, size), cache->mode, cache->policy->name,
		       format_percent(stats_hits(cache), stats_hits(cache) + stats_misses(cache),
				      hits),
		       format_bytes(cache->values[MLC_STAT_DIRTY_PAGES] * DEVICE_PAGE_BYTES,
				    dirty));
}

static void print_array(const struct stats *caches, int count)
{
	putchar('[');
	for (int i = 0; i < count; i++) {
		if (i)
			putchar(',');
		print_json(stdout, &caches[i]);
	}
	puts("]");
}

int cmd_list(int argc, char **argv)
{
	static const struct option options[] = {
		{ "json", no_argument, NULL, 'j' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	struct stats *caches;
	bool json = false;
	int option, count;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option != 'j')
			return help_or_usage(option, help);
		json = true;
	}
	if (expect_arguments(argc, argv, 0, 0, ""))
		return EXIT_USAGE;
	count = stats_read_all(&caches);
	if (count >= 0)
		(json ? print_array : print_table)(caches, count);
	free(caches);
	return exit_status(count < 0);
}
