// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "svm/data/legend.h"
#include "svm/data/matrix.h"
#include "svm/data/range.h"
#include "svm/data/reader.h"
#include "util/report.h"

#define MAX_LINE 4096 /* which is room for a legend's longest word too */

static const struct svm_interval empty = { INFINITY, -INFINITY };

static void widen(struct svm_interval *interval, double value)
{
	interval->low = min(interval->low, value);
	interval->high = max(interval->high, value);
}

static void measure_features(struct svm_ranges *ranges, const struct svm_matrix *x)
{
	u32 count, *seen;

	ranges->indices = svm_matrix_indices(x, &count);
	ranges->x_from = xcalloc(count, sizeof(*ranges->x_from));
	seen = xcalloc(count, sizeof(*seen));
	for (u32 i = 0; i < count; i++)
		ranges->x_from[i] = empty;
	for (size_t at = 0; at < svm_matrix_entries(x); at++) {
		u32 i = svm_rank(ranges->indices, count, x->index[at]);

		widen(&ranges->x_from[i], x->value[at]);
		seen[i]++;
	}
	ranges->count = 0;
	for (u32 i = 0; i < count; i++) {
		if (seen[i] < x->rows)
			widen(&ranges->x_from[i], 0);
		ranges->indices[ranges->count] = ranges->indices[i];
		ranges->x_from[ranges->count] = ranges->x_from[i];
		ranges->count += ranges->x_from[i].low < ranges->x_from[i].high;
	}
	free(seen);
}

struct svm_interval svm_label_interval(const struct svm_data *data)
{
	struct svm_interval interval = empty;

	for (u32 sample = 0; sample < data->x.rows; sample++)
		widen(&interval, data->label[sample]);
	return interval;
}

void svm_ranges_measure(struct svm_ranges *ranges, const struct svm_data *data)
{
	measure_features(ranges, &data->x);
	ranges->legend = svm_legend_copy(data->legend);
}

void svm_ranges_free(struct svm_ranges *ranges)
{
	free(ranges->indices);
	free(ranges->x_from);
	svm_legend_destroy(ranges->legend);
	ranges->legend = NULL;
	ranges->indices = NULL;
	ranges->x_from = NULL;
	ranges->count = 0;
}

static int parse_interval(struct input *input, char *line, struct svm_interval *interval)
{
	if (svm_take_number(input, &line, "the lower limit", &interval->low) ||
	    svm_take_number(input, &line, "the upper limit", &interval->high))
		return -1;
	if (svm_next_word(&line) || interval->low > interval->high)
		return input_error(input, "expected a lower limit and an upper one");
	return 0;
}

static int need_line(struct input *input, char **line)
{
	int status = svm_next_line(input, line);

	return status > 0 ? 0 : status ?: input_error(input, "the range file ends too soon");
}

static int read_interval(struct input *input, struct svm_interval *interval)
{
	char *line;

	return need_line(input, &line) ?: parse_interval(input, line, interval);
}

static int read_limits(struct svm_ranges *ranges, struct input *input)
{
	const char *section;
	char *line;

	if (need_line(input, &line))
		return -1;
	section = svm_next_word(&line) ?: "";
	if (!strcasecmp(section, "y")) {
		ranges->scale_y = true;
		if (read_interval(input, &ranges->y_to) || read_interval(input, &ranges->y_from) ||
		    need_line(input, &line))
			return -1;
		section = svm_next_word(&line) ?: "";
	}
	if (strcasecmp(section, "x") != 0)
		return input_error(input, "expected the 'x' of a range file");
	return read_interval(input, &ranges->x_to);
}

int svm_ranges_read(struct svm_ranges *ranges, struct input *input)
{
	double index, last = -1;
	size_t room = 0;
	char *line;
	int status;

	svm_ranges_free(ranges);
	if (input_begin_text(input, MAX_LINE) || read_limits(ranges, input))
		return -1;
	while ((status = svm_next_line_or_legend(input, &line, &ranges->legend)) > 0) {
		struct svm_interval from;

		if (svm_take_number(input, &line, "the index", &index) ||
		    parse_interval(input, line, &from))
			return -1;
		if (index <= last || index < 0 || index > U32_MAX || index != rint(index))
			return input_error(input, "indices must be whole, rising and at most %u",
					   U32_MAX);
		last = index;
		if (ranges->count == room) {
			room = 2 * room + 16;
			ranges->indices = xreallocarray(ranges->indices, room, sizeof(u32));
			ranges->x_from = xreallocarray(ranges->x_from, room, sizeof(from));
		}
		ranges->indices[ranges->count] = index;
		ranges->x_from[ranges->count] = from;
		ranges->count += from.low < from.high;
	}
	return status;
}

static void write_interval(FILE *stream, struct svm_interval interval)
{
	fprintf(stream, "%.17g %.17g\n", interval.low, interval.high);
}

void svm_ranges_write(const struct svm_ranges *ranges, FILE *stream)
{
	if (ranges->scale_y) {
		fputs("y\n", stream);
		write_interval(stream, ranges->y_to);
		write_interval(stream, ranges->y_from);
	}
	fputs("x\n", stream);
	write_interval(stream, ranges->x_to);
	for (u32 i = 0; i < ranges->count; i++) {
		fprintf(stream, "%u ", ranges->indices[i]);
		write_interval(stream, ranges->x_from[i]);
	}
	svm_legend_write(ranges->legend, svm_ranges_highest(ranges), stream);
}

static double scale(double value, struct svm_interval from, struct svm_interval to)
{
	double scaled;

	if (value == from.low || from.low == from.high)
		return to.low;
	if (value == from.high)
		return to.high;
	scaled = to.low + (to.high - to.low) * (value - from.low) / (from.high - from.low);
	if (isfinite(scaled) && isfinite(from.high - from.low))
		return scaled;
	/* The difference of two huge numbers may overflow, but that of their halves cannot. */
	return to.low +
	       (value / 2 - from.low / 2) / (from.high / 2 - from.low / 2) * (to.high - to.low);
}

static bool has_label(const struct svm_data *data, u32 sample)
{
	return !data->unlabelled &&
	       (!data->multi_label || svm_row_length(&data->label_sets, sample));
}

static void write_label(const struct svm_ranges *ranges, const struct svm_data *data, u32 sample,
			FILE *stream)
{
	const struct svm_matrix *sets = &data->label_sets;
	double label = data->label[sample];
	const char *word = svm_class_word(data->legend, label);

	if (data->unlabelled)
		return;
	for (size_t at = sets->start[sample]; at < sets->start[sample + 1]; at++)
		fprintf(stream, "%s%u", at > sets->start[sample] ? "," : "", sets->index[at]);
	if (word)
		svm_put_word(stream, word);
	else if (!data->multi_label)
		fprintf(stream, "%.17g",
			ranges->scale_y ? scale(label, ranges->y_from, ranges->y_to) : label);
	fputc(' ', stream);
}

/* Writes feature number @i of the ranges, unless it becomes 0. */
static bool write_feature(const struct svm_ranges *ranges, u32 i, double value, FILE *stream)
{
	value = scale(value, ranges->x_from[i], ranges->x_to);
	if (value != 0)
		fprintf(stream, "%u:%g ", ranges->indices[i], value);
	return value != 0;
}

u64 svm_write_scaled(const struct svm_ranges *ranges, const struct svm_data *data, FILE *stream)
{
	/* Only these need writing when absent, so sparse data that stays sparse is quick. */
	u32 *shifted = xcalloc(ranges->count, sizeof(*shifted)), nr_shifted = 0;
	const struct svm_matrix *x = &data->x;
	u64 written = 0;

	for (u32 i = 0; i < ranges->count; i++) {
		if (scale(0, ranges->x_from[i], ranges->x_to) != 0)
			shifted[nr_shifted++] = i;
	}
	for (u32 sample = 0; sample < x->rows && !ferror(stream); sample++) {
		u64 before = written;
		u32 next = 0;

		write_label(ranges, data, sample, stream);
		for (size_t at = x->start[sample]; at < x->start[sample + 1]; at++) {
			u32 i = svm_rank(ranges->indices, ranges->count, x->index[at]);

			if (i == ranges->count || ranges->indices[i] != x->index[at])
				continue;
			for (; next < nr_shifted && shifted[next] <= i; next++) {
				if (shifted[next] < i)
					written += write_feature(ranges, shifted[next], 0, stream);
			}
			written += write_feature(ranges, i, x->value[at], stream);
		}
		for (; next < nr_shifted; next++)
			written += write_feature(ranges, shifted[next], 0, stream);
		/* A blank line would not be read as a sample. */
		if (written == before && !has_label(data, sample))
			fputs("1:0 ", stream);
		fputc('\n', stream);
	}
	free(shifted);
	return written;
}
