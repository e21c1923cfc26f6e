// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>

#include "cli/commands.h"
#include "device/mapper.h"

static const char help[] =
	"Usage: mlcache remove NAME [--force]\n"
	"Write the cache's dirty data to its origin, and remove the cache.\n\n"
	"  -f, --force  if the origin fails the writes, lose that data and remove it anyway\n";

int cmd_remove(int argc, char **argv)
{
	static const struct option options[] = {
		{ "force", no_argument, NULL, 'f' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	struct device device;
	bool force = false;
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option != 'f')
			return help_or_usage(option, help);
		force = true;
	}
	if (expect_arguments(argc, argv, 1, 1, "NAME"))
		return EXIT_USAGE;
	return exit_status(device_find(argv[optind], &device) || mapper_remove(&device, force));
}
