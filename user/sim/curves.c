// SPDX-License-Identifier: GPL-2.0
/*
 * A measure against cache size. Sixteen colours cannot be told apart in a
 * legend, so each line is led to its name, and the names are ranked.
 */
#include <math.h>

#include "sim/chart.h"
#include "sim/page.h"
#include "util/units.h"

#define LABEL_HEIGHT 18
#define LEADER_WIDTH 46
#define TICK_WIDTH 64

struct measure {
	const char *axis;
	const char *description;
	double (*of)(const struct study *study, const struct sim_result *result);
	bool bounded; /* by belady */
};

struct curves {
	const struct measure *measure;
	const struct study *study;
	struct chart chart;
	u32 order[STUDY_MAX_SIZES];
	double label_y[STUDY_MAX_POLICIES];
};

const char *page_colour(const struct study *study, u32 policy)
{
	static const char *const colours[] = {
		"#8c564b", "#1f6fb4", "#0e9aa7", "#b8860b", "#c2559c",
		"#6b8e23", "#d62728", "#7b4fbf", "#e07000", "#2a9d4a",
		"#3d4db7", "#a01a58", "#00796b", "#5c7c99", "#e0218a",
	};
	const struct mlc_policy *wanted = study->policies[policy].policy;

	/* A policy has the same colour on every page. */
	for (size_t i = 0; mlc_policies[i]; i++)
		if (mlc_policies[i] == wanted)
			return colours[i % ARRAY_SIZE(colours)];
	return "#111827";
}

void page_order_sizes(const struct study *study, u32 order[STUDY_MAX_SIZES])
{
	for (u32 i = 0; i < study->nr_sizes; i++) {
		u32 smaller = 0;

		for (u32 j = 0; j < study->nr_sizes; j++)
			smaller += study->sizes[j] < study->sizes[i];
		order[smaller] = i;
	}
}

/* @step counts the sizes in rising order. */
static double x_at(const struct curves *curves, u32 step)
{
	return (double)study_bytes(curves->study, curves->order[step]);
}

static double y_at(const struct curves *curves, u32 policy, u32 step)
{
	return curves->measure->of(curves->study,
				   study_result(curves->study, policy, curves->order[step]));
}

static double last_y(const struct curves *curves, u32 policy)
{
	return y_at(curves, policy, curves->study->nr_sizes - 1);
}

/* Each name stands level with the end of its line, or as near as the others let it. */
static void place_labels(struct curves *curves)
{
	const struct chart *chart = &curves->chart;
	u32 count = curves->study->nr_policies, ranked[STUDY_MAX_POLICIES] = { 0 };
	double down[STUDY_MAX_POLICIES], limit = chart->top;

	for (u32 i = 0; i < count; i++) {
		u32 above = 0;

		for (u32 j = 0; j < count; j++)
			above += last_y(curves, j) > last_y(curves, i) ||
				 (last_y(curves, j) == last_y(curves, i) && j < i);
		ranked[above] = i;
	}
	for (u32 i = 0; i < count; i++) {
		down[i] = fmax(limit, chart_y(chart, last_y(curves, ranked[i])));
		limit = down[i] + LABEL_HEIGHT;
	}
	limit = chart->height - chart->bottom;
	for (u32 i = count; i--;) {
		curves->label_y[ranked[i]] = fmin(limit, down[i]);
		limit = curves->label_y[ranked[i]] - LABEL_HEIGHT;
	}
}

static void draw_floor(struct curves *curves, u32 belady)
{
	struct chart *chart = &curves->chart;

	chart_path(chart, "floor", NULL);
	chart_point(chart, chart->x.low, chart->y.low);
	for (u32 step = 0; step < curves->study->nr_sizes; step++)
		chart_point(chart, x_at(curves, step), y_at(curves, belady, step));
	chart_point(chart, chart->x.high, chart->y.low);
	chart_path_end(chart);
}

static void draw_axes(const struct curves *curves, double y_step)
{
	const struct chart *chart = &curves->chart;
	double taken = -TICK_WIDTH;
	char text[UNITS_TEXT];

	chart_y_grid(chart, y_step, false);
	for (u32 step = 0; step < curves->study->nr_sizes; step++) {
		double x = x_at(curves, step);

		if (chart_x(chart, x) - taken < TICK_WIDTH)
			continue;
		taken = chart_x(chart, x);
		chart_x_tick(chart, x, format_bytes((u64)x, text));
	}
	chart_text(chart, 8, 16, "start", curves->measure->axis);
	chart_text(chart, (chart->left + chart->width - chart->right) / 2.0, chart->height - 8,
		   "middle", "cache size");
}

static void draw_series(struct curves *curves, u32 policy, bool advised)
{
	const struct study *study = curves->study;
	const struct mlc_policy *drawn = study->policies[policy].policy;
	const char *colour = page_colour(study, policy);
	struct chart *chart = &curves->chart;
	int edge = chart->width - chart->right + LEADER_WIDTH;
	double label_y = curves->label_y[policy];

	fprintf(chart->out, "<g class=\"series\"><title>%s</title>", drawn->name);
	chart_path(chart, advised ? "bold" : drawn == &sim_belady ? "dashed" : "", colour);
	for (u32 step = 0; step < study->nr_sizes; step++)
		chart_point(chart, x_at(curves, step), y_at(curves, policy, step));
	chart_path_end(chart);
	chart_path(chart, "marks", colour);
	for (u32 step = 0; step < study->nr_sizes; step++)
		chart_dot(chart, x_at(curves, step), y_at(curves, policy, step));
	chart_path_end(chart);
	fprintf(chart->out, "<path class=\"leader\" stroke=\"%s\" d=\"M%.1f %.1fL%d %.1fh6\"/>",
		colour, chart_x(chart, chart->x.high) + 5, chart_y(chart, last_y(curves, policy)),
		edge - 10, label_y);
	fprintf(chart->out, "<text x=\"%d\" y=\"%.1f\" style=\"fill:%s\">%.3f %s</text></g>\n",
		edge, label_y + 4, colour, last_y(curves, policy), drawn->name);
}

static void draw_curves(const struct study *study, const struct measure *measure, FILE *out)
{
	struct curves curves = {
		.measure = measure,
		.study = study,
		.chart = { .out = out,
			   .width = 960,
			   .height = 540,
			   .left = 52,
			   .right = 170,
			   .top = 32,
			   .bottom = 48,
			   .y = { .low = 1 } },
	};
	struct chart *chart = &curves.chart;
	int belady = study_find_policy(study, &sim_belady);
	double y_step;

	page_order_sizes(study, curves.order);
	chart->x =
		(struct chart_axis){ x_at(&curves, 0), x_at(&curves, study->nr_sizes - 1), true };
	for (size_t i = 0; i < (size_t)study->nr_policies * study->nr_sizes; i++) {
		chart->y.low = fmin(chart->y.low, measure->of(study, &study->results[i]));
		chart->y.high = fmax(chart->y.high, measure->of(study, &study->results[i]));
	}
	y_step = chart_round_axis(&chart->y, 10);
	place_labels(&curves);

	chart_begin(chart, measure->description);
	chart_put_style(chart);
	fputs("<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n", out);
	if (belady >= 0 && measure->bounded)
		draw_floor(&curves, (u32)belady);
	draw_axes(&curves, y_step);
	for (u32 i = 0; i < study->nr_policies; i++)
		draw_series(&curves, i, study->advice.pays && study->advice.policy == i);
	chart_end(chart);
}

void page_time_curves(const struct study *study, FILE *out)
{
	static const struct measure measure = {
		.axis = "modelled time, where no cache is 1 (lower is better)",
		.description = "Modelled time of each policy against the size of the cache",
		.of = study_time_ratio,
	};

	draw_curves(study, &measure, out);
}

static double wait_ratio(const struct study *study, const struct sim_result *result)
{
	return sim_wait_ratio(result);
}

void page_wait_curves(const struct study *study, FILE *out)
{
	static const struct measure measure = {
		.axis = "share of reads that wait for the origin (lower is better)",
		.description = "Reads that wait under each policy against the size of the cache",
		.of = wait_ratio,
	};

	draw_curves(study, &measure, out);
}

static double miss_ratio(const struct study *study, const struct sim_result *result)
{
	return sim_miss_ratio(result);
}

void page_miss_curves(const struct study *study, FILE *out)
{
	static const struct measure measure = {
		.axis = "miss ratio (lower is better)",
		.description = "Miss ratio of each policy against the size of the cache",
		.of = miss_ratio,
		.bounded = true,
	};

	draw_curves(study, &measure, out);
}
