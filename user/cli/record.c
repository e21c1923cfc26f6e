// SPDX-License-Identifier: GPL-2.0
#include "cli/commands.h"
#include "device/record.h"
#include "util/units.h"

static const char help[] =
	"Usage: mlcache record NAME -o TRACE [OPTION]...\n"
	"Record the requests that reach a cache, for sim, train and replay, until Ctrl-C.\n"
	"The trace holds addresses, never data.\n\n"
	"  -o, --output TRACE  where to write it; - is standard output\n"
	"  -t, --seconds N     stop after N seconds\n"
	"  -n, --requests N    stop after N requests\n"
	"      --buffer N      requests that the module holds for us (65536); more are dropped\n";

enum { OPTION_BUFFER = 256 };

static int parse_limit(int option, struct record_options *limits)
{
	u64 events;

	switch (option) {
	case 't':
		return parse_seconds("--seconds", optarg, &limits->seconds);
	case 'n':
		return parse_positive("--requests", optarg, S64_MAX, &limits->max_events);
	case OPTION_BUFFER:
		if (parse_positive("--buffer", optarg, MLCACHE_RECORD_MAX_EVENTS, &events))
			return -1;
		limits->buffer_events = (u32)events;
		return 0;
	default:
		return -1;
	}
}

static void report_result(const struct record_result *result)
{
	char events[UNITS_TEXT], dropped[UNITS_TEXT];

	report_note("recorded %s requests in %.1f s, dropped %s%s",
		    format_count(result->events, events), result->seconds,
		    format_count(result->dropped, dropped),
		    result->dropped ? "; a larger --buffer drops fewer" : "");
}

int cmd_record(int argc, char **argv)
{
	static const struct option options[] = {
		{ "output", required_argument, NULL, 'o' },
		{ "seconds", required_argument, NULL, 't' },
		{ "requests", required_argument, NULL, 'n' },
		{ "buffer", required_argument, NULL, OPTION_BUFFER },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	struct record_options limits = {};
	struct record_result result;
	const char *path = NULL;
	struct device device;
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option == 'o')
			path = optarg;
		else if (parse_limit(option, &limits))
			return help_or_usage(option, help);
	}
	if (expect_arguments(argc, argv, 1, 1, "NAME"))
		return EXIT_USAGE;
	if (!path)
		return usage_error("say where the trace goes, with -o TRACE");
	if (expect_no_terminal("a trace", path))
		return EXIT_USAGE;
	if (device_find(argv[optind], &device) || record_to_file(&device, &limits, path, &result))
		return EXIT_FAILED;
	report_result(&result);
	return EXIT_OK;
}
