// SPDX-License-Identifier: GPL-2.0
/* Runs over time: a small chart for each policy, all on the same axes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/chart.h"
#include "sim/page.h"
#include "sim/timeline.h"
#include "util/compare.h"
#include "util/report.h"
#include "util/units.h"

static const struct sim_timeline *timeline_of(const struct study *study, u32 policy, u32 size)
{
	return &study->timelines[study_index(study, policy, size)];
}

/* Time runs from the end of the warm-up, and is labelled as a share of the trace. */
static struct chart begin_panel(const struct study *study, u32 policy, const char *note, bool wide,
				FILE *out)
{
	double accesses = (double)trace_info(study->trace)->accesses;
	const char *name = study->policies[policy].policy->name;
	struct chart chart = {
		out,
		wide ? 520 : 260,
		wide ? 220 : 160,
		.left = 44,
		.right = 18,
		.top = 8,
		.bottom = 24,
		.x = { .low = (double)study->common.warmup, .high = accesses },
	};

	fprintf(out, "<figure><figcaption><b style=\"color:%s\">%s</b> %s</figcaption>",
		page_colour(study, policy), name, note);
	chart_begin(&chart, name);
	for (int half = 0; half <= 2; half++) {
		double time = chart.x.low + (chart.x.high - chart.x.low) * half / 2;
		char label[16];

		snprintf(label, sizeof(label), "%.0f%%", 100 * time / accesses);
		chart_x_tick(&chart, time, label);
	}
	return chart;
}

static void end_panel(const struct chart *chart)
{
	chart_end(chart);
	fputs("</figure>\n", chart->out);
}

/* Of the stretch that ends at @point. */
static double hit_ratio(const struct timeline_point *point)
{
	return 1 - (double)(point->misses - point[-1].misses) /
			   (double)(point->accesses - point[-1].accesses);
}

static void draw_hits(struct chart *chart, const struct sim_timeline *timeline, const char *class,
		      const char *colour)
{
	chart_path(chart, class, colour);
	for (u32 i = 1; i < timeline->nr_points; i++)
		chart_point(chart, (double)timeline->points[i].time,
			    hit_ratio(&timeline->points[i]));
	chart_path_end(chart);
}

void page_hit_ratios(const struct study *study, u32 size, FILE *out)
{
	int lru = study_find_policy(study, &mlc_policy_lru);
	struct chart_axis axis = { 0 };
	double step;

	for (u32 policy = 0; policy < study->nr_policies; policy++) {
		const struct sim_timeline *timeline = timeline_of(study, policy, size);

		for (u32 i = 1; i < timeline->nr_points; i++)
			axis.high = fmax(axis.high, hit_ratio(&timeline->points[i]));
	}
	step = chart_round_axis(&axis, 4);
	fprintf(out,
		"<h3>Hit ratio over time</h3>\n<p>Across: the share of the trace that has passed.%s</p>\n<div class=\"panels\">\n",
		lru >= 0 ? " The grey line is lru." : "");
	for (u32 policy = 0; policy < study->nr_policies; policy++) {
		struct chart chart;
		char note[32];

		snprintf(note, sizeof(note), "%.1f%% in all",
			 100 * (1 - sim_miss_ratio(study_result(study, policy, size))));
		chart = begin_panel(study, policy, note, false, out);
		chart.y = axis;
		chart_y_grid(&chart, step, true);
		if (lru >= 0)
			draw_hits(&chart, timeline_of(study, (u32)lru, size), "faint", NULL);
		draw_hits(&chart, timeline_of(study, policy, size), "", page_colour(study, policy));
		end_panel(&chart);
	}
	fputs("</div>\n", out);
}

/* The blocks that any policy is seen to write, in order and once each. Returns how many. */
static size_t gather_written(const struct study *study, u32 size, u64 *blocks)
{
	size_t count = 0, kept = 0;

	for (u32 policy = 0; policy < study->nr_policies; policy++) {
		const struct sim_timeline *timeline = timeline_of(study, policy, size);

		for (u32 i = 0; i < timeline->nr_writes; i++)
			blocks[count++] = timeline->writes[i].block;
	}
	qsort(blocks, count, sizeof(*blocks), compare_u64);
	for (size_t i = 0; i < count; i++)
		if (!kept || blocks[i] != blocks[kept - 1])
			blocks[kept++] = blocks[i];
	return kept;
}

static void draw_writebacks(const struct study *study, u32 policy, u32 size, const u64 *blocks,
			    size_t count, FILE *out)
{
	const struct sim_timeline *timeline = timeline_of(study, policy, size);
	const struct sim_result *result = study_result(study, policy, size);
	char blocks_text[UNITS_TEXT], note[96] = "none";
	struct chart chart;

	if (result->writebacks)
		snprintf(note, sizeof(note), "%s, %.0f%% in order",
			 format_count(result->writebacks, blocks_text),
			 100.0 * (double)result->sequential_writebacks /
				 (double)result->writebacks);
	chart = begin_panel(study, policy, note, false, out);
	chart.y = (struct chart_axis){ .high = (double)count - 1 };
	chart_text(&chart, chart.left - 6, chart.top + 8, "end", "high");
	chart_text(&chart, chart.left - 6, chart.height - chart.bottom, "end", "low");
	chart_path(&chart, "dots", page_colour(study, policy));
	for (u32 i = 0; i < timeline->nr_writes; i++) {
		const u64 *found = bsearch(&timeline->writes[i].block, blocks, count,
					   sizeof(*blocks), compare_u64);

		chart_dot(&chart, (double)timeline->writes[i].time, (double)(found - blocks));
	}
	chart_path_end(&chart);
	end_panel(&chart);
}

void page_writebacks(const struct study *study, u32 size, FILE *out)
{
	u64 *blocks = xcalloc((size_t)study->nr_policies * TIMELINE_WRITES, sizeof(*blocks));
	size_t count = gather_written(study, size, blocks);

	fputs("<h3>Writebacks</h3>\n", out);
	if (count) {
		fputs("<p>An even sample of the dirty blocks written to the origin. Up: their address, with unwritten ranges left out. A rising line is a sequential sweep.</p>\n"
		      "<div class=\"panels\">\n",
		      out);
		for (u32 policy = 0; policy < study->nr_policies; policy++)
			draw_writebacks(study, policy, size, blocks, count, out);
		fputs("</div>\n", out);
	} else {
		fputs("<p>No dirty block was written back.</p>\n", out);
	}
	free(blocks);
}

/* The error is drawn from the counters instead, which cover every prediction. */
static bool is_weight(const struct mlc_param *param)
{
	return param->learned && strcmp(param->name, "error");
}

static double weight(const struct mlc_policy *policy, u32 row, const struct timeline_point *point)
{
	return point->params[row] / pow(10, policy->params[row].decimals);
}

static const char *weight_colour(u32 row)
{
	static const char *const colours[] = { "#1f6fb4", "#e07000", "#2a9d4a", "#7b4fbf" };

	return colours[row % ARRAY_SIZE(colours)];
}

static void draw_weights(const struct study *study, u32 index, u32 size, FILE *out)
{
	const struct sim_timeline *timeline = timeline_of(study, index, size);
	const struct mlc_policy *policy = study->policies[index].policy;
	char legend[MLC_MAX_PARAMS * 96] = "";
	struct chart_axis axis = { 0 };
	struct chart chart;

	for (u32 row = 0; row < policy->nr_params; row++) {
		if (!is_weight(&policy->params[row]))
			continue;
		snprintf(legend + strlen(legend), sizeof(legend) - strlen(legend),
			 "<span style=\"color:%s\">&#9632; %s</span> ", weight_colour(row),
			 policy->params[row].name);
		for (u32 i = 0; i < timeline->nr_points; i++) {
			axis.low = fmin(axis.low, weight(policy, row, &timeline->points[i]));
			axis.high = fmax(axis.high, weight(policy, row, &timeline->points[i]));
		}
	}
	if (!*legend)
		return;
	chart = begin_panel(study, index, legend, true, out);
	chart.y = axis;
	chart_y_grid(&chart, chart_round_axis(&chart.y, 5), false);
	for (u32 row = 0; row < policy->nr_params; row++) {
		if (!is_weight(&policy->params[row]))
			continue;
		chart_path(&chart, "", weight_colour(row));
		for (u32 i = 0; i < timeline->nr_points; i++)
			chart_point(&chart, (double)timeline->points[i].time,
				    weight(policy, row, &timeline->points[i]));
		chart_path_end(&chart);
	}
	end_panel(&chart);
}

/* Of the stretch that ends at @point; NAN if no prediction came due in it. */
static double error_ratio(const struct timeline_point *point)
{
	const u64 *now = point->counters, *was = point[-1].counters;
	u64 made = now[MLC_COUNT_PREDICTIONS] - was[MLC_COUNT_PREDICTIONS];
	u64 wrong = now[MLC_COUNT_MISPREDICTIONS] - was[MLC_COUNT_MISPREDICTIONS];

	return made ? (double)wrong / (double)made : NAN;
}

static void draw_error(const struct study *study, u32 policy, u32 size, FILE *out)
{
	const struct sim_timeline *timeline = timeline_of(study, policy, size);
	const u64 *totals = study_result(study, policy, size)->counters;
	struct chart chart;
	char note[64];

	if (!totals[MLC_COUNT_PREDICTIONS])
		return;
	snprintf(note, sizeof(note), "wrong predictions, %.3g%% in all",
		 100.0 * (double)totals[MLC_COUNT_MISPREDICTIONS] /
			 (double)totals[MLC_COUNT_PREDICTIONS]);
	chart = begin_panel(study, policy, note, true, out);
	for (u32 i = 1; i < timeline->nr_points; i++)
		chart.y.high = fmax(chart.y.high, error_ratio(&timeline->points[i]));
	chart_y_grid(&chart, chart_round_axis(&chart.y, 5), true);
	chart_path(&chart, "", page_colour(study, policy));
	for (u32 i = 1; i < timeline->nr_points; i++)
		if (!isnan(error_ratio(&timeline->points[i])))
			chart_point(&chart, (double)timeline->points[i].time,
				    error_ratio(&timeline->points[i]));
	chart_path_end(&chart);
	end_panel(&chart);
}

static bool learns(const struct study *study, u32 index, u32 size)
{
	const struct mlc_policy *policy = study->policies[index].policy;

	for (u32 row = 0; row < policy->nr_params; row++)
		if (is_weight(&policy->params[row]))
			return true;
	return study_result(study, index, size)->counters[MLC_COUNT_PREDICTIONS];
}

void page_learning(const struct study *study, u32 size, FILE *out)
{
	bool any = false;

	for (u32 policy = 0; policy < study->nr_policies; policy++)
		any |= learns(study, policy, size);
	if (!any)
		return;
	fputs("<h3>Weights and error over time</h3>\n<div class=\"panels wide\">\n", out);
	for (u32 policy = 0; policy < study->nr_policies; policy++) {
		draw_weights(study, policy, size, out);
		draw_error(study, policy, size, out);
	}
	fputs("</div>\n", out);
}
