// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "sim/chart.h"

static const char style[] = "svg text{font:12px system-ui,sans-serif;fill:#4b5563}\n"
			    "svg path{fill:none;stroke-width:1.6;stroke-linejoin:round}\n"
			    "svg .grid{stroke:#e5e7eb;stroke-width:1}\n"
			    "svg .dots{stroke-linecap:round;stroke-width:1.7}\n"
			    "svg .marks{stroke-linecap:round;stroke-width:5}\n"
			    "svg .dashed{stroke-dasharray:6 3}\n"
			    "svg .bold{stroke-width:3}\n"
			    "svg .leader{stroke-width:.7}\n"
			    "svg .faint{stroke:#9ca3af;stroke-width:1}\n"
			    "svg .floor{fill:#f1f2f4}\n"
			    "svg .series text{font-size:13px;font-weight:600}\n"
			    "svg:has(.series:hover) .series:not(:hover){opacity:.15}\n";

void chart_put_style(const struct chart *chart)
{
	fprintf(chart->out, "<style>%s</style>\n", style);
}

double chart_round_axis(struct chart_axis *axis, int ticks)
{
	double rough = fmax(axis->high - axis->low, 0.004) / ticks;
	double step = pow(10, floor(log10(rough)));

	step *= rough > 5 * step ? 10 : rough > 2 * step ? 5 : rough > step ? 2 : 1;
	axis->low = floor(axis->low / step + 1e-9) * step;
	axis->high = ceil(axis->high / step - 1e-9) * step;
	if (axis->high > axis->low)
		return step;
	/* A flat line still needs room, on the side where ratios can lie. */
	if (axis->low > 0)
		axis->low -= step;
	else
		axis->high += step;
	return step;
}

static double fraction(const struct chart_axis *axis, double value)
{
	if (axis->high <= axis->low)
		return 0.5;
	if (axis->logarithmic)
		return log(value / axis->low) / log(axis->high / axis->low);
	return (value - axis->low) / (axis->high - axis->low);
}

double chart_x(const struct chart *chart, double x)
{
	return chart->left + fraction(&chart->x, x) * (chart->width - chart->left - chart->right);
}

double chart_y(const struct chart *chart, double y)
{
	return chart->top +
	       (1 - fraction(&chart->y, y)) * (chart->height - chart->top - chart->bottom);
}

void chart_begin(const struct chart *chart, const char *description)
{
	fprintf(chart->out,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" width=\"%d\" height=\"%d\" role=\"img\" aria-label=\"%s\">\n",
		chart->width, chart->height, chart->width, chart->height, description);
}

void chart_end(const struct chart *chart)
{
	fputs("</svg>\n", chart->out);
}

void chart_text(const struct chart *chart, double x, double y, const char *anchor, const char *text)
{
	fprintf(chart->out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>\n", x, y,
		anchor, text);
}

void chart_y_grid(const struct chart *chart, double step, bool as_percent)
{
	for (long i = lround(chart->y.low / step); i <= lround(chart->y.high / step); i++) {
		double value = (double)i * step, y = chart_y(chart, value);
		char label[32];

		fprintf(chart->out, "<path class=\"grid\" d=\"M%d %.1fH%d\"/>", chart->left, y,
			chart->width - chart->right);
		snprintf(label, sizeof(label), as_percent ? "%g%%" : "%g",
			 as_percent ? 100 * value : value);
		chart_text(chart, chart->left - 6, y + 4, "end", label);
	}
}

void chart_x_tick(const struct chart *chart, double x, const char *label)
{
	double place = chart_x(chart, x);
	int base = chart->height - chart->bottom;

	fprintf(chart->out, "<path class=\"grid\" d=\"M%.1f %dV%d\"/>", place, chart->top,
		base + 4);
	chart_text(chart, place, base + 17, "middle", label);
}

void chart_path(struct chart *chart, const char *class, const char *colour)
{
	fprintf(chart->out, "<path class=\"%s\"", class);
	if (colour)
		fprintf(chart->out, " stroke=\"%s\"", colour);
	fputs(" d=\"", chart->out);
	chart->drawing = false;
}

void chart_point(struct chart *chart, double x, double y)
{
	fprintf(chart->out, "%c%.1f %.1f", chart->drawing ? 'L' : 'M', chart_x(chart, x),
		chart_y(chart, y));
	chart->drawing = true;
}

void chart_dot(const struct chart *chart, double x, double y)
{
	fprintf(chart->out, "M%.1f %.1fh0", chart_x(chart, x), chart_y(chart, y));
}

void chart_path_end(const struct chart *chart)
{
	fputs("\"/>\n", chart->out);
}
