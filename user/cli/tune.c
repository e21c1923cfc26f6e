// SPDX-License-Identifier: GPL-2.0
#include "cli/commands.h"
#include "device/control.h"
#include "device/record.h"
#include "device/stats.h"
#include "learn/contest.h"
#include "util/units.h"

#define DEFAULT_SECONDS 60
#define DEFAULT_REQUESTS 10000000

static const char help[] =
	"Usage: mlcache tune NAME [OPTION]...\n"
	"Record a cache at work, train on that, simulate every policy, and switch to the\n"
	"best one if it takes less time than the current one.\n\n"
	"  -t, --seconds N   record for N seconds (60)\n"
	"  -n, --requests N  or until N requests have come (10000000)\n"
	"      --dry-run     report, and change nothing\n";

enum { OPTION_DRY_RUN = 256 };

static void print_row(const struct entrant *entrant, const char *remark,
		      const struct entrant *current)
{
	const struct sim_result *result = &entrant->result;
	struct sim_traffic writes = sim_all_writes(result);
	char label[64], cells[4][UNITS_TEXT];

	snprintf(label, sizeof(label), "%s%s", entrant->policy->name, remark);
	printf("%-20s %10.4f %6.1f%% %12s %10s %13s %10s %6.3f\n", label, sim_miss_ratio(result),
	       100 * sim_wait_ratio(result), format_count(result->reads.requests, cells[0]),
	       format_bytes(result->reads.bytes, cells[1]), format_count(writes.requests, cells[2]),
	       format_bytes(writes.bytes, cells[3]), entrant->seconds / current->seconds);
}

static void print_ranking(const struct contest *contest)
{
	printf("%-20s %10s %7s %12s %10s %13s %10s %6s\n", "policy", "miss ratio", "waits",
	       "origin reads", "read", "origin writes", "written", "time");
	print_row(&contest->current, " (current)", &contest->current);
	for (size_t i = 0; i < contest->count; i++) {
		const struct entrant *entrant = &contest->entrants[i];

		print_row(entrant, entrant->model ? " (trained)" : "", &contest->current);
	}
	putchar('\n');
}

/* The model goes first, so that the policy never runs without it. */
static int apply(const struct device *device, const struct entrant *winner)
{
	const struct mlc_policy *policy = winner->policy;

	if (winner->model && control_set_model(device, winner->model))
		return -1;
	if (device_policy(device, NULL) != policy && device_set(device, "policy", policy->name))
		return -1;
	for (u32 i = 0; i < policy->nr_params; i++) {
		char file[DEVICE_TEXT], value[MLC_PARAM_TEXT];

		snprintf(file, sizeof(file), "params/%s", policy->params[i].name);
		mlc_param_format(&policy->params[i], policy->params[i].initial, value);
		if (device_set(device, file, value))
			return -1;
	}
	return 0;
}

static int conclude(const struct stats *cache, const struct contest *contest, bool dry_run)
{
	const struct entrant *winner = contest->entrants;

	if (contest->verdict == VERDICT_TOO_SHORT) {
		printf("Keeping %s: the recording has too few misses to tell policies apart.\n"
		       "Either the workload fits in the cache, or it takes a longer recording.\n",
		       cache->policy->name);
		return 0;
	}
	print_ranking(contest);
	if (contest->verdict == VERDICT_KEEP) {
		printf("Keeping %s: nothing saves over 1%% of its time.\n", cache->policy->name);
		return 0;
	}
	if (!dry_run && apply(&cache->device, winner))
		return -1;
	printf("before: %s, miss ratio %.4f\n", cache->policy->name,
	       sim_miss_ratio(&contest->current.result));
	printf("after:  %s%s, miss ratio %.4f, %.1f%% less time\n", winner->policy->name,
	       winner->model ? " with a new model" : "", sim_miss_ratio(&winner->result),
	       100 * (1 - winner->seconds / contest->current.seconds));
	puts(dry_run ? "This was a dry run: nothing has changed." : "Applied.");
	return 0;
}

/* A module of an earlier version lacks some settings. It reads each missing run apart. */
static int read_limits(const struct device *device, s32 limits[MLC_NR_LIMITS])
{
	for (size_t i = 0; i < MLC_NR_LIMITS; i++) {
		const char *name = mlc_limits[i].name;
		char text[DEVICE_TEXT];

		limits[i] = i == MLC_FETCH ? MLC_FETCH_EXACT : mlc_limits[i].initial;
		if (device_lacks(device, name))
			continue;
		if (device_get(device, name, text))
			return -1;
		if (mlc_param_parse(&mlc_limits[i], text, &limits[i]))
			return report_error("%s has the unknown %s '%s'", device->name, name, text);
	}
	return 0;
}

/* What the cache has measured of its origin's reads stands for writes too. */
static struct sim_costs costs_of(const struct stats *cache)
{
	u64 request_ns = cache->values[MLC_STAT_ORIGIN_REQUEST_NS];
	u64 kib_ns = cache->values[MLC_STAT_ORIGIN_KIB_NS];
	struct sim_costs costs = sim_ssd_costs;

	if (request_ns) {
		costs.read = (double)request_ns * 1e-9;
		costs.write = costs.read;
	}
	if (request_ns && kib_ns)
		costs.breakeven_kb =
			(u32)clamp_t(u64, request_ns / kib_ns, 1, SIM_MAX_BREAKEVEN_KB);
	report_note("taking %.0f us for a read from the origin, and as much again for each %u KiB",
		    costs.read * 1e6, costs.breakeven_kb);
	return costs;
}

static int tune(const struct device *device, const struct trace *trace, bool dry_run)
{
	struct mlc_model *model = NULL;
	struct sim_config current;
	s32 limits[MLC_NR_LIMITS];
	struct sim_costs costs;
	struct contest contest;
	struct stats cache;
	int error, mode;
	u64 sectors;

	if (stats_read(device, &cache) || read_limits(device, limits) ||
	    device_get_count(device, "../size", &sectors))
		return -1;
	mode = mlc_mode_find(cache.mode);
	if (mode < 0)
		return report_error("%s is in the unknown mode '%s'", device->name, cache.mode);
	if (cache.policy->model && control_get_model(device, cache.policy, &model))
		return -1;
	current = (struct sim_config){ .policy = cache.policy,
				       .blocks = cache.size / DEVICE_PAGE_BYTES,
				       .shards = (u32)cache.shards,
				       .mode = (enum mlc_mode)mode,
				       .params = cache.params,
				       .model = model,
				       .limits = limits,
				       .sectors = sectors };
	costs = costs_of(&cache);
	error = contest_run(&contest, trace, &current, &costs);
	if (!error)
		error = conclude(&cache, &contest, dry_run);
	contest_free(&contest);
	mlc_model_destroy(model);
	return error;
}

static int record_and_tune(const struct device *device, const struct record_options *limits,
			   bool dry_run)
{
	char events[UNITS_TEXT], dropped[UNITS_TEXT];
	struct record_result recorded;
	struct trace *trace = record_to_trace(device, limits, &recorded);
	int error;

	if (!trace)
		return -1;
	report_note("recorded %s requests, dropped %s", format_count(recorded.events, events),
		    format_count(recorded.dropped, dropped));
	if (recorded.interrupted)
		error = report_error("interrupted; nothing has changed");
	else if (!trace_info(trace)->accesses)
		error = report_error("%s had no reads or writes; tune it while it is at work",
				     device->name);
	else
		error = tune(device, trace, dry_run);
	trace_free(trace);
	return error;
}

int cmd_tune(int argc, char **argv)
{
	static const struct option options[] = {
		{ "seconds", required_argument, NULL, 't' },
		{ "requests", required_argument, NULL, 'n' },
		{ "dry-run", no_argument, NULL, OPTION_DRY_RUN },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	struct record_options limits = { .seconds = DEFAULT_SECONDS,
					 .max_events = DEFAULT_REQUESTS };
	struct device device;
	bool dry_run = false;
	int option, error = 0;

	while (!error && (option = next_option(argc, argv, options)) != -1) {
		if (option == 't')
			error = parse_seconds("--seconds", optarg, &limits.seconds);
		else if (option == 'n')
			error = parse_positive("--requests", optarg, S64_MAX, &limits.max_events);
		else if (option == OPTION_DRY_RUN)
			dry_run = true;
		else
			return help_or_usage(option, help);
	}
	if (error || expect_arguments(argc, argv, 1, 1, "NAME"))
		return EXIT_USAGE;
	return exit_status(device_find(argv[optind], &device) ||
			   record_and_tune(&device, &limits, dry_run));
}
