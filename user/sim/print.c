// SPDX-License-Identifier: GPL-2.0
/* A study as a table, as CSV and as JSON. */
#include <string.h>

#include "sim/study.h"
#include "util/escape.h"
#include "util/units.h"

const char *const study_headings[STUDY_COLUMNS] = {
	"policy",	 "miss ratio", "waits", "origin reads", "read",
	"origin writes", "written",    "time",	"saved",
};

static char *format_seconds(double seconds, char text[STUDY_CELL])
{
	static const char *const units[] = { "s", "ms", "us", "ns" };
	size_t unit = 0;

	for (; seconds > 0 && seconds < 0.9995 && unit + 1 < ARRAY_SIZE(units); unit++)
		seconds *= 1000;
	snprintf(text, STUDY_CELL, seconds < 999.5 ? "%.4g %s" : "%.0f %s", seconds, units[unit]);
	return text;
}

void study_cells(const struct study *study, const char *name, const struct sim_result *result,
		 char cells[STUDY_COLUMNS][STUDY_CELL])
{
	struct sim_traffic writes = sim_all_writes(result);

	snprintf(cells[0], STUDY_CELL, "%s", name);
	snprintf(cells[1], STUDY_CELL, "%.4f", sim_miss_ratio(result));
	snprintf(cells[2], STUDY_CELL, "%.1f%%", 100 * sim_wait_ratio(result));
	format_count(result->reads.requests, cells[3]);
	format_bytes(result->reads.bytes, cells[4]);
	format_count(writes.requests, cells[5]);
	format_bytes(writes.bytes, cells[6]);
	format_seconds(sim_seconds(result, &study->costs), cells[7]);
	snprintf(cells[8], STUDY_CELL, "%.1f%%", 100 * (1 - study_time_ratio(study, result)));
}

char *study_describe_trace(const struct study *study, char text[STUDY_TEXT])
{
	const struct trace_info *info = trace_info(study->trace);
	char requests[UNITS_TEXT], accesses[UNITS_TEXT], distinct[UNITS_TEXT];
	char block[UNITS_TEXT], bytes[UNITS_TEXT], volumes[UNITS_TEXT] = "";
	u64 blocks = trace_distinct_blocks(study->trace);

	if (info->volumes > 1)
		snprintf(volumes, sizeof(volumes), " on %u volumes", info->volumes);
	snprintf(text, STUDY_TEXT, "%s requests make %s accesses to %s blocks of %s (%s)%s.",
		 format_count(info->requests, requests), format_count(info->accesses, accesses),
		 format_count(blocks, distinct), format_bytes(info->block_size, block),
		 format_bytes(blocks * info->block_size, bytes), volumes);
	return text;
}

char *study_describe_setup(const struct study *study, char text[STUDY_TEXT])
{
	const struct sim_costs *costs = &study->costs;
	char times[5][STUDY_CELL], count[UNITS_TEXT], warmup[64] = "";

	if (study->common.warmup)
		snprintf(warmup, sizeof(warmup), ", after a warm-up of %s accesses",
			 format_count(study->common.warmup, count));
	snprintf(
		text, STUDY_TEXT,
		"Mode %s%s. Costs: read %s, write %s, as much again for each %u KiB, seek %s, wait %s, memory %s.",
		mlc_mode_names[study->common.mode], warmup, format_seconds(costs->read, times[0]),
		format_seconds(costs->write, times[1]), costs->breakeven_kb,
		format_seconds(costs->seek, times[2]), format_seconds(costs->wait, times[3]),
		format_seconds(costs->memory, times[4]));
	return text;
}

char *study_describe_size(const struct study *study, u32 size, char text[STUDY_TEXT])
{
	char bytes[UNITS_TEXT], blocks[UNITS_TEXT];

	snprintf(text, STUDY_TEXT, "%s (%s blocks, %.3g%% of the trace's)",
		 format_bytes(study_bytes(study, size), bytes),
		 format_count(study->sizes[size], blocks),
		 100.0 * (double)study->sizes[size] / (double)trace_distinct_blocks(study->trace));
	return text;
}

/* Without @out, it only makes @widths wide enough. */
static void print_row(const struct study *study, const char *name, const struct sim_result *result,
		      int widths[STUDY_COLUMNS], FILE *out)
{
	char cells[STUDY_COLUMNS][STUDY_CELL];

	if (result)
		study_cells(study, name, result, cells);
	for (int i = 0; i < STUDY_COLUMNS; i++) {
		const char *cell = result ? cells[i] : study_headings[i];

		widths[i] = max(widths[i], (int)strlen(cell));
		if (out)
			fprintf(out, "%s%*s%s", i ? "  " : "", i ? widths[i] : -widths[i], cell,
				i + 1 < STUDY_COLUMNS ? "" : "\n");
	}
}

static void print_rows(const struct study *study, int widths[STUDY_COLUMNS], FILE *out)
{
	char text[STUDY_TEXT];

	print_row(study, NULL, NULL, widths, out);
	print_row(study, "no cache", &study->uncached, widths, out);
	for (u32 size = 0; size < study->nr_sizes; size++) {
		if (out)
			fprintf(out, "\nCache of %s\n", study_describe_size(study, size, text));
		for (u32 i = 0; i < study->nr_policies; i++)
			print_row(study, study->policies[i].policy->name,
				  study_result(study, i, size), widths, out);
	}
}

void study_print_table(const struct study *study, FILE *out)
{
	int widths[STUDY_COLUMNS] = { 0 };
	char text[STUDY_TEXT];

	fprintf(out, "%s\n", study_describe_trace(study, text));
	fprintf(out, "%s\n\n", study_describe_setup(study, text));
	print_rows(study, widths, NULL);
	print_rows(study, widths, out);
	fprintf(out, "\nRecommendation: %s.\n", study->advice.text);
}

enum style { CSV_NAMES, CSV_VALUES, JSON };

static void put_number(FILE *out, enum style style, const char *name, const char *number)
{
	if (style == JSON)
		fprintf(out, ", \"%s\": %s", name, number);
	else
		fprintf(out, ",%s", style == CSV_NAMES ? name : number);
}

struct count {
	const char *name;
	u64 value;
};

static void put_counts(FILE *out, enum style style, const struct count *counts, size_t count)
{
	char number[32];

	for (size_t i = 0; i < count; i++) {
		snprintf(number, sizeof(number), "%llu", counts[i].value);
		put_number(out, style, counts[i].name, number);
	}
}

/* Those that a device counts too have its names. */
static void put_traffic(const struct sim_result *result, enum style style, FILE *out)
{
	const struct count counts[] = {
		{ "read_requests", result->read_requests },
		{ "read_waits", result->read_waits },
		{ "origin_reads", result->reads.requests },
		{ "origin_writes", result->writes.requests },
		{ "origin_read_pages", result->reads.pages },
		{ "origin_write_pages", result->writes.pages },
		{ "origin_read_bytes", result->reads.bytes },
		{ "origin_write_bytes", result->writes.bytes },
	};

	put_counts(out, style, counts, ARRAY_SIZE(counts));
}

/* What follows the policy's name. Scripts rely on the order, so new ones go last. */
static void put_numbers(const struct study *study, u64 blocks, const struct sim_result *result,
			enum style style, FILE *out)
{
	const struct count counts[] = {
		{ "blocks", blocks },
		{ "accesses", result->accesses },
		{ "misses", result->misses },
		{ "writebacks", result->writebacks },
		{ "read_hits", result->read_hits },
		{ "read_misses", result->read_misses },
		{ "write_hits", result->write_hits },
		{ "write_misses", result->write_misses },
		{ "evictions", result->evictions },
		{ "direct_writes", result->direct_writes },
		{ "dirty_at_end", result->dirty_at_end },
		{ "sequential_reads", result->sequential_reads },
		{ "sequential_writebacks", result->sequential_writebacks },
		{ "seeks", result->seeks },
		{ "switches", result->counters[MLC_COUNT_SWITCHES] },
		{ "predictions", result->counters[MLC_COUNT_PREDICTIONS] },
		{ "mispredictions", result->counters[MLC_COUNT_MISPREDICTIONS] },
		{ "bytes", blocks * trace_info(study->trace)->block_size },
	};
	char number[64];

	put_counts(out, style, counts, ARRAY_SIZE(counts));
	snprintf(number, sizeof(number), "%.6f", sim_miss_ratio(result));
	put_number(out, style, "miss_ratio", number);
	snprintf(number, sizeof(number), "%.6f", sim_seconds(result, &study->costs));
	put_number(out, style, "seconds", number);
	put_traffic(result, style, out);
}

void study_print_csv(const struct study *study, FILE *out)
{
	fputs("policy", out);
	put_numbers(study, 0, study->results, CSV_NAMES, out);
	for (u32 i = 0; i < study->nr_policies; i++) {
		for (u32 size = 0; size < study->nr_sizes; size++) {
			fprintf(out, "\n%s", study->policies[i].policy->name);
			put_numbers(study, study->sizes[size], study_result(study, i, size),
				    CSV_VALUES, out);
		}
	}
	fputc('\n', out);
}

static void print_json_trace(const struct study *study, FILE *out)
{
	const struct trace_info *info = trace_info(study->trace);

	fputs("  \"trace\": { \"name\": ", out);
	put_json_string(out, info->name);
	fprintf(out,
		", \"format\": \"%s\", \"units\": \"%s\", \"block_size\": %u, \"volumes\": %u, \"requests\": %llu, \"accesses\": %llu, \"distinct_blocks\": %llu },\n",
		info->format, info->units, info->block_size, info->volumes, info->requests,
		info->accesses, trace_distinct_blocks(study->trace));
}

static void print_json_advice(const struct study *study, FILE *out)
{
	const struct advice *advice = &study->advice;

	fputs("  \"recommendation\": { \"policy\": ", out);
	if (advice->pays) {
		fprintf(out, "\"%s\", \"blocks\": %llu, \"mode\": \"%s\"",
			study->policies[advice->policy].policy->name, study->sizes[advice->size],
			mlc_mode_names[study->common.mode]);
		fprintf(out, ",\n    \"default_mode\": { \"mode\": \"%s\"",
			mlc_mode_names[study_default_mode()]);
		put_numbers(study, study->sizes[advice->size], &advice->by_default, JSON, out);
		fputs(" }", out);
	} else {
		fputs("null, \"blocks\": 0, \"mode\": null, \"default_mode\": null", out);
	}
	fprintf(out, ",\n    \"text\": \"%s\" }\n", advice->text);
}

void study_print_json(const struct study *study, FILE *out)
{
	const struct sim_costs *costs = &study->costs;

	fputs("{\n", out);
	print_json_trace(study, out);
	fprintf(out, "  \"mode\": \"%s\",\n  \"shards\": %u,\n  \"warmup\": %llu,\n",
		mlc_mode_names[study->common.mode], study->common.shards, study->common.warmup);
	fprintf(out,
		"  \"costs\": { \"read\": %g, \"write\": %g, \"memory\": %g, \"seek\": %g, \"wait\": %g, \"breakeven_kb\": %u },\n",
		costs->read, costs->write, costs->memory, costs->seek, costs->wait,
		costs->breakeven_kb);
	fputs("  \"uncached\": { \"policy\": null", out);
	put_numbers(study, 0, &study->uncached, JSON, out);
	fputs(" },\n  \"results\": [", out);
	for (u32 i = 0; i < study->nr_policies; i++) {
		for (u32 size = 0; size < study->nr_sizes; size++) {
			fprintf(out, "%s\n    { \"policy\": \"%s\"", i || size ? "," : "",
				study->policies[i].policy->name);
			put_numbers(study, study->sizes[size], study_result(study, i, size), JSON,
				    out);
			fputs(" }", out);
		}
	}
	fputs("\n  ],\n", out);
	print_json_advice(study, out);
	fputs("}\n", out);
}
