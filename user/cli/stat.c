// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/stat_print.h"
#include "util/clock.h"
#include "util/output.h"

#define LINES_A_HEADING 22

static const char help[] =
	"Usage: mlcache stat NAME [INTERVAL [COUNT]] [--json]\n"
	"       mlcache stat [NAME] --prometheus [-o FILE]\n"
	"Show how a cache is doing. With INTERVAL, print a line of rates every so many\n"
	"seconds, COUNT times or until interrupted.\n\n"
	"  -j, --json         every counter, as one object on a line\n"
	"      --prometheus   every counter, for node_exporter; without NAME, of all caches\n"
	"  -o, --output FILE  replace FILE in one step, instead of printing\n";

enum { OPTION_PROMETHEUS = 256 };

struct request {
	const char *name; /* NULL for all */
	const char *output;
	bool json;
	bool prometheus;
	double interval;
	u64 count; /* 0 for no end */
};

static void sleep_until(u64 ns)
{
	struct timespec time = {
		.tv_sec = (time_t)(ns / NS_PER_SECOND),
		.tv_nsec = (long)(ns % NS_PER_SECOND),
	};

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == EINTR)
		;
}

static int watch(const struct request *request, struct stats *last)
{
	u64 step = (u64)(request->interval * NS_PER_SECOND);
	bool terminal = isatty(STDOUT_FILENO);
	u64 then = clock_ns();

	for (u64 line = 0; !request->count || line < request->count; line++) {
		struct stats now, growth;
		u64 time;

		if (!request->json && (terminal ? line % LINES_A_HEADING : line) == 0)
			print_rates_heading(stdout);
		if (output_flush_stdout())
			return -1;
		sleep_until(then + step);
		time = clock_ns();
		if (stats_read(&last->device, &now))
			return -1;
		growth = now;
		stats_subtract(&growth, last);
		if (request->json) {
			print_json(stdout, &now);
			putchar('\n');
		} else {
			print_rates(stdout, &growth, (double)(time - then) / NS_PER_SECOND);
		}
		*last = now;
		then = time;
	}
	return 0;
}

static int show(const struct request *request, const struct stats *caches, size_t count)
{
	struct output *output = output_open(request->output ?: "-");
	FILE *out;

	if (!output)
		return -1;
	out = output_stream(output);
	if (request->prometheus) {
		print_prometheus(out, caches, count);
	} else if (request->json) {
		print_json(out, caches);
		fputc('\n', out);
	} else {
		print_summary(out, caches);
	}
	return output_commit(output);
}

static int show_all(const struct request *request)
{
	struct stats *caches;
	int count = stats_read_all(&caches);
	int error = count < 0 ? -1 : show(request, caches, (size_t)count);

	free(caches);
	return error;
}

static int show_one(const struct request *request)
{
	struct device device;
	struct stats stats;

	if (device_find(request->name, &device) || stats_read(&device, &stats))
		return -1;
	return request->interval ? watch(request, &stats) : show(request, &stats, 1);
}

static int parse_arguments(int argc, char **argv, struct request *request)
{
	int given = argc - optind;

	if (request->json && request->prometheus)
		return usage_error("choose one of --json and --prometheus");
	if (expect_arguments(argc, argv, !request->prometheus, 3, "NAME"))
		return EXIT_USAGE;
	if (given > 1 && (request->prometheus || request->output))
		return usage_error("an INTERVAL does not go with --prometheus or --output");
	request->name = argv[optind];
	if (given > 1 && parse_seconds("INTERVAL", argv[optind + 1], &request->interval))
		return EXIT_USAGE;
	if (given > 2 && parse_positive("COUNT", argv[optind + 2], U32_MAX, &request->count))
		return EXIT_USAGE;
	return 0;
}

int cmd_stat(int argc, char **argv)
{
	static const struct option options[] = {
		{ "json", no_argument, NULL, 'j' },
		{ "prometheus", no_argument, NULL, OPTION_PROMETHEUS },
		{ "output", required_argument, NULL, 'o' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	struct request request = {};
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option == 'j')
			request.json = true;
		else if (option == OPTION_PROMETHEUS)
			request.prometheus = true;
		else if (option == 'o')
			request.output = optarg;
		else
			return help_or_usage(option, help);
	}
	if (parse_arguments(argc, argv, &request))
		return EXIT_USAGE;
	return exit_status(request.name ? show_one(&request) : show_all(&request));
}
