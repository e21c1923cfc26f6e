// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/commands.h"
#include "device/replay.h"
#include "util/units.h"

enum { OPTION_OVERWRITE = 256, OPTION_VERIFY, OPTION_WRAP, OPTION_JOBS };

struct request {
	struct replay_options replay;
	struct trace_options trace;
	bool json;
};

static const char *const op_names[REPLAY_OPS] = { "read", "write", "discard", "flush" };
static const double percentiles[] = { 50, 90, 99, 99.9 };

static int print_help(void)
{
	fputs("Usage: mlcache replay TRACE... DEVICE [OPTION]...\n"
	      "Send the requests of a trace to a device with direct I/O, and time them.\n\n"
	      "      --overwrite         send writes and discards too; this DESTROYS DEVICE's data\n"
	      "      --verify            check each sector read against what was last written there\n"
	      "      --wrap              fold a trace that is larger than the device onto it\n"
	      "      --jobs N            keep N requests in flight, instead of one\n"
	      "  -j, --json              print the result as JSON\n",
	      stdout);
	trace_print_options_help(stdout);
	return EXIT_OK;
}

static double microseconds(u64 ns)
{
	return (double)ns / 1000;
}

static u64 mean_of(const struct latency *latency)
{
	return latency->count ? latency->total / latency->count : 0;
}

static u64 requests_in(const struct replay_result *result)
{
	u64 requests = 0;

	for (int op = 0; op < REPLAY_OPS; op++)
		requests += result->latency[op].count;
	return requests;
}

static void print_row(const char *name, const struct latency *latency, u64 bytes)
{
	char count[UNITS_TEXT], amount[UNITS_TEXT];

	printf("%-7s %11s %10s %8.1f", name, format_count(latency->count, count),
	       format_bytes(bytes, amount), microseconds(mean_of(latency)));
	for (size_t i = 0; i < ARRAY_SIZE(percentiles); i++)
		printf(" %7.0f", microseconds(latency_percentile(latency, percentiles[i])));
	printf(" %8.0f\n", microseconds(latency->longest));
}

static void print_table(const struct replay_result *result, bool verify)
{
	u64 bytes = result->bytes[MLCACHE_OP_READ] + result->bytes[MLCACHE_OP_WRITE];
	char a[UNITS_TEXT], b[UNITS_TEXT], c[UNITS_TEXT];

	printf("%s requests in %.2f s: %s a second, %s/s\n", format_count(requests_in(result), a),
	       result->seconds,
	       format_count((u64)((double)requests_in(result) / result->seconds), b),
	       format_bytes((u64)((double)bytes / result->seconds), c));
	printf("%-7s %11s %10s %8s", "", "requests", "data", "mean us");
	for (size_t i = 0; i < ARRAY_SIZE(percentiles); i++)
		printf(" %6g%%", percentiles[i]);
	printf(" %8s\n", "longest");
	for (int op = 0; op < REPLAY_OPS; op++)
		if (result->latency[op].count)
			print_row(op_names[op], &result->latency[op], result->bytes[op]);
	if (verify)
		printf("verified %s sectors: %s mismatches\n", format_count(result->verified, a),
		       format_count(result->mismatches, b));
}

static void print_object(const struct replay_result *result)
{
	printf("{\"requests\":%llu,\"skipped\":%llu,\"seconds\":%.6f", requests_in(result),
	       result->skipped, result->seconds);
	printf(",\"verified_sectors\":%llu,\"mismatches\":%llu", result->verified,
	       result->mismatches);
	for (int op = 0; op < REPLAY_OPS; op++) {
		const struct latency *latency = &result->latency[op];

		printf(",\"%s\":{\"requests\":%llu,\"bytes\":%llu,\"mean_ns\":%llu", op_names[op],
		       latency->count, result->bytes[op], mean_of(latency));
		for (size_t i = 0; i < ARRAY_SIZE(percentiles); i++)
			printf(",\"p%g_ns\":%llu", percentiles[i],
			       latency_percentile(latency, percentiles[i]));
		printf(",\"max_ns\":%llu}", latency->longest);
	}
	puts("}");
}

static int report_result(const struct request *request, const struct replay_result *result)
{
	char count[UNITS_TEXT];

	if (request->json)
		print_object(result);
	else
		print_table(result, request->replay.verify);
	fflush(stdout);
	if (result->skipped)
		report_note("skipped %s %s", format_count(result->skipped, count),
			    request->replay.overwrite ? "discards that the device cannot do" :
							"requests that need --overwrite");
	if (result->mismatches)
		return report_error("%s sectors held the wrong data",
				    format_count(result->mismatches, count));
	return 0;
}

static int replay(const struct request *request, const struct trace *trace, const char *device)
{
	struct replay_result *result;
	int error;

	trace_report_format(trace);
	if (!request->replay.overwrite && !trace_info(trace)->ops[MLCACHE_OP_READ])
		return report_error("%s has no reads, and its writes need --overwrite",
				    trace_info(trace)->name);
	result = xcalloc(1, sizeof(*result));
	error = replay_run(trace, device, &request->replay, result) ?:
								      report_result(request, result);
	free(result);
	return error;
}

static int parse_option(struct request *request, int option)
{
	u64 jobs;

	switch (option) {
	case OPTION_OVERWRITE:
		request->replay.overwrite = true;
		return 0;
	case OPTION_VERIFY:
		request->replay.verify = true;
		return 0;
	case OPTION_WRAP:
		request->replay.wrap = true;
		return 0;
	case OPTION_JOBS:
		if (parse_positive("--jobs", optarg, REPLAY_MAX_JOBS, &jobs))
			return -1;
		request->replay.jobs = (u32)jobs;
		return 0;
	case 'j':
		request->json = true;
		return 0;
	default:
		return trace_parse_option(&request->trace, option, optarg);
	}
}

/* If DEVICE is forgotten behind a list of files, the last of them would take its place. */
static int check_device(char *const *files, size_t count, const char *device)
{
	struct stat status;

	if (trace_would_be_destroyed(files, count, device) ||
	    (count > 1 && !stat(device, &status) && status.st_size % TRACE_SECTOR))
		return usage_error("%s seems to be part of the trace: DEVICE comes last", device);
	return 0;
}

int cmd_replay(int argc, char **argv)
{
	static const struct option options[] = {
		{ "overwrite", no_argument, NULL, OPTION_OVERWRITE },
		{ "verify", no_argument, NULL, OPTION_VERIFY },
		{ "wrap", no_argument, NULL, OPTION_WRAP },
		{ "jobs", required_argument, NULL, OPTION_JOBS },
		{ "json", no_argument, NULL, 'j' },
		{ "help", no_argument, NULL, 'h' },
		TRACE_LONG_OPTIONS,
		{},
	};
	struct request request = { .replay.jobs = 1 };
	struct trace *trace;
	int option, error;
	size_t count;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option == 'h')
			return print_help();
		if (parse_option(&request, option))
			return EXIT_USAGE;
	}
	if (expect_arguments(argc, argv, 2, argc, "TRACE and DEVICE"))
		return EXIT_USAGE;
	count = (size_t)(argc - optind - 1);
	if (request.replay.overwrite && check_device(argv + optind, count, argv[argc - 1]))
		return EXIT_USAGE;
	trace = trace_load_files(argv + optind, count, &request.trace);
	if (!trace)
		return EXIT_FAILED;
	error = replay(&request, trace, argv[argc - 1]);
	trace_free(trace);
	return exit_status(error);
}
