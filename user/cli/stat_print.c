// SPDX-License-Identifier: GPL-2.0
#include "cli/stat_print.h"
#include "util/escape.h"

#define MIB (1024.0 * 1024.0)
#define MIN_SAMPLES 500

char *format_percent(u64 part, u64 whole, char text[UNITS_TEXT])
{
	if (whole)
		snprintf(text, UNITS_TEXT, "%.1f%%", 100.0 * (double)part / (double)whole);
	else
		snprintf(text, UNITS_TEXT, "-");
	return text;
}

static void print_hits(FILE *out, const char *label, u64 hits, u64 misses)
{
	char percent[UNITS_TEXT], pages[UNITS_TEXT];

	if (hits + misses)
		fprintf(out, "  %-10s %s pages, %s hits\n", label,
			format_count(hits + misses, pages),
			format_percent(hits, hits + misses, percent));
	else
		fprintf(out, "  %-10s none\n", label);
}

static void print_pages(FILE *out, const char *label, u64 pages, u64 size)
{
	char bytes[UNITS_TEXT], percent[UNITS_TEXT];

	fprintf(out, "  %-10s %s (%s)\n", label, format_bytes(pages * DEVICE_PAGE_BYTES, bytes),
		format_percent(pages * DEVICE_PAGE_BYTES, size, percent));
}

static void print_policy(FILE *out, const struct stats *stats)
{
	u64 predictions = stats->values[MLC_STAT_PREDICTIONS];
	u64 wrong = min(predictions, stats->values[MLC_STAT_MISPREDICTIONS]);
	char count[UNITS_TEXT], percent[UNITS_TEXT];

	fprintf(out, "  policy     %s\n", stats->policy->name);
	if (stats->policy->model)
		fprintf(out, "  model      %s\n", stats->model);
	if (predictions)
		fprintf(out, "  predicted  %s times, %s rightly\n",
			format_count(predictions, count),
			format_percent(predictions - wrong, predictions, percent));
}

/* Answers "would more RAM help?". */
static void print_estimate(FILE *out, const struct stats *stats)
{
	static const char *const sizes[] = { "half the size", "this", "twice", "four times" };
	u64 sampled = stats->values[MLC_STAT_SAMPLED_ACCESSES];
	char percent[UNITS_TEXT];

	if (sampled < MIN_SAMPLES) {
		fputs("  estimate   too few accesses yet to tell if another size would help\n",
		      out);
		return;
	}
	fputs("  estimate   hits", out);
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		fprintf(out, "%s %s at %s", i ? "," : "",
			format_percent(stats->values[MLC_STAT_SAMPLED_HITS_HALF + i], sampled,
				       percent),
			sizes[i]);
	fputc('\n', out);
}

void print_summary(FILE *out, const struct stats *stats)
{
	char a[UNITS_TEXT], b[UNITS_TEXT], c[UNITS_TEXT];
	const u64 *values = stats->values;

	fprintf(out, "%s: %s cache of %s\n", stats->device.name, stats->mode, stats->origin);
	print_policy(out, stats);
	fprintf(out, "  size       %s in %llu shard%s, and %s of metadata\n",
		format_bytes(stats->size, a), stats->shards, stats->shards == 1 ? "" : "s",
		format_bytes(values[MLC_STAT_METADATA_BYTES], b));
	print_pages(out, "resident", values[MLC_STAT_RESIDENT_PAGES], stats->size);
	print_pages(out, "dirty", values[MLC_STAT_DIRTY_PAGES], stats->size);
	print_hits(out, "read", values[MLC_STAT_READ_HITS], values[MLC_STAT_READ_MISSES]);
	print_hits(out, "written", values[MLC_STAT_WRITE_HITS], values[MLC_STAT_WRITE_MISSES]);
	print_estimate(out, stats);
	fprintf(out, "  evicted    %s pages\n", format_count(values[MLC_STAT_EVICTIONS], a));
	fprintf(out, "  origin     %s reads, %s writes, %s flushes\n",
		format_count(values[MLC_STAT_ORIGIN_READS], a),
		format_count(values[MLC_STAT_ORIGIN_WRITES], b),
		format_count(values[MLC_STAT_ORIGIN_FLUSHES], c));
	fprintf(out, "  errors     %s reads, %s writes, %s writebacks\n",
		format_count(values[MLC_STAT_READ_ERRORS], a),
		format_count(values[MLC_STAT_WRITE_ERRORS], b),
		format_count(values[MLC_STAT_WRITEBACK_ERRORS], c));
}

void print_rates_heading(FILE *out)
{
	fprintf(out, "%8s %6s %8s %6s %9s %9s %8s %9s %9s\n", "rMiB/s", "r_hit", "wMiB/s", "w_hit",
		"orig_r/s", "orig_w/s", "evict/s", "used_MiB", "dirty_MiB");
}

static double pages_to_mib(u64 pages)
{
	return (double)pages * DEVICE_PAGE_BYTES / MIB;
}

void print_rates(FILE *out, const struct stats *growth, double seconds)
{
	const u64 *values = growth->values;
	u64 reads = values[MLC_STAT_READ_HITS] + values[MLC_STAT_READ_MISSES];
	u64 writes = values[MLC_STAT_WRITE_HITS] + values[MLC_STAT_WRITE_MISSES];
	char read_hits[UNITS_TEXT], write_hits[UNITS_TEXT];

	fprintf(out, "%8.1f %6s %8.1f %6s %9.0f %9.0f %8.0f %9.1f %9.1f\n",
		pages_to_mib(reads) / seconds,
		format_percent(values[MLC_STAT_READ_HITS], reads, read_hits),
		pages_to_mib(writes) / seconds,
		format_percent(values[MLC_STAT_WRITE_HITS], writes, write_hits),
		(double)values[MLC_STAT_ORIGIN_READS] / seconds,
		(double)values[MLC_STAT_ORIGIN_WRITES] / seconds,
		(double)values[MLC_STAT_EVICTIONS] / seconds,
		pages_to_mib(values[MLC_STAT_RESIDENT_PAGES]),
		pages_to_mib(values[MLC_STAT_DIRTY_PAGES]));
}

static void print_member(FILE *out, const char *key, const char *value)
{
	fprintf(out, "\"%s\":", key);
	put_json_string(out, value);
	fputc(',', out);
}

void print_json(FILE *out, const struct stats *stats)
{
	char text[MLC_PARAM_TEXT];

	fputc('{', out);
	print_member(out, "name", stats->device.name);
	print_member(out, "origin", stats->origin);
	print_member(out, "mode", stats->mode);
	print_member(out, "policy", stats->policy->name);
	print_member(out, "model", stats->model);
	fprintf(out, "\"size\":%llu,\"shards\":%llu,", stats->size, stats->shards);
	for (int i = 0; i < MLC_NR_STATS; i++)
		fprintf(out, "\"%s\":%llu,", mlc_stats[i].name, stats->values[i]);
	fputs("\"params\":{", out);
	for (u32 i = 0; i < stats->policy->nr_params; i++) {
		mlc_param_format(&stats->policy->params[i], stats->params[i], text);
		fprintf(out, "%s\"%s\":%s", i ? "," : "", stats->policy->params[i].name, text);
	}
	fputs("}}", out);
}

/* dmsetup can give a cache any name, and the format is UTF-8, so other bytes are masked. */
static void print_label(FILE *out, char before, const char *label, const char *value)
{
	fprintf(out, "%c%s=\"", before, label);
	for (; *value; value++) {
		if (*value == '"' || *value == '\\')
			fputc('\\', out);
		fputc(*value >= ' ' && *value <= '~' ? *value : '?', out);
	}
	fputc('"', out);
}

static void print_family(FILE *out, const char *name, const char *help, bool gauge)
{
	fprintf(out, "# HELP mlcache_%s %s.\n# TYPE mlcache_%s %s\n", name, help, name,
		gauge ? "gauge" : "counter");
}

static void begin_sample(FILE *out, const char *name, const struct stats *cache)
{
	fprintf(out, "mlcache_%s", name);
	print_label(out, '{', "name", cache->device.name);
}

void print_prometheus(FILE *out, const struct stats *caches, size_t count)
{
	const struct stats *end = caches + count;
	char name[DEVICE_TEXT];

	print_family(out, "info", "The origin, mode and policy of a cache", true);
	for (const struct stats *cache = caches; cache < end; cache++) {
		begin_sample(out, "info", cache);
		print_label(out, ',', "origin", cache->origin);
		print_label(out, ',', "mode", cache->mode);
		print_label(out, ',', "policy", cache->policy->name);
		fputs("} 1\n", out);
	}
	print_family(out, "size_bytes", "Memory for pages", true);
	for (const struct stats *cache = caches; cache < end; cache++) {
		begin_sample(out, "size_bytes", cache);
		fprintf(out, "} %llu\n", cache->size);
	}
	for (int i = 0; i < MLC_NR_STATS; i++) {
		const struct mlc_stat_info *info = &mlc_stats[i];

		snprintf(name, sizeof(name), "%s%s", info->name, info->gauge ? "" : "_total");
		print_family(out, name, info->help, info->gauge);
		for (const struct stats *cache = caches; cache < end; cache++) {
			begin_sample(out, name, cache);
			fprintf(out, "} %llu\n", cache->values[i]);
		}
	}
}
