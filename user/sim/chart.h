/* SPDX-License-Identifier: GPL-2.0 */
/* Line and dot charts as SVG. Labels are ours, never the user's, so nothing here escapes them. */
#ifndef MLC_SIM_CHART_H
#define MLC_SIM_CHART_H

#include <linux/types.h>
#include <stdio.h>

struct chart_axis {
	double low;
	double high;
	bool logarithmic;
};

struct chart {
	FILE *out;
	int width, height;
	int left, right, top, bottom; /* margins round the plot */
	struct chart_axis x, y;
	bool drawing; /* the open path has a point */
};

/* The style of all charts. Once in a file is enough. */
void chart_put_style(const struct chart *chart);

/* Widens @axis to round numbers about @ticks steps apart, and returns the step. */
double chart_round_axis(struct chart_axis *axis, int ticks);

/* From values to pixels. */
double chart_x(const struct chart *chart, double x);
double chart_y(const struct chart *chart, double y);

void chart_begin(const struct chart *chart, const char *description);
void chart_end(const struct chart *chart);

/* A labelled grid line at each @step of the y axis. */
void chart_y_grid(const struct chart *chart, double step, bool as_percent);
void chart_x_tick(const struct chart *chart, double x, const char *label);

/* @anchor is "start", "middle" or "end". The place is in pixels. */
void chart_text(const struct chart *chart, double x, double y, const char *anchor,
		const char *text);

/* A path is begun with its class and colour (or NULL), given points or dots, and ended. */
void chart_path(struct chart *chart, const char *class, const char *colour);
void chart_point(struct chart *chart, double x, double y);
void chart_dot(const struct chart *chart, double x, double y);
void chart_path_end(const struct chart *chart);

#endif
