// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/data/number.h"
#include "svm/data/plain.h"
#include "svm/parallel.h"
#include "util/report.h"

/* A window has this much text for each thread, which fits its cache along with the result. */
#define SHARE_BYTES (1U << 19)
#define MAX_SHARES 32

#define LABEL_TEXT 64

struct line {
	u32 bytes; /* without its ending */
	u32 label_bytes; /* 0 if the line is blank */
};

/* One thread's part of a window, which is whole lines. */
struct share {
	const char *text, *end;
	struct svm_matrix x; /* with a row for each line */
	struct line *lines;
	size_t line_room;
	u32 max_index;
	bool plain;
	size_t place; /* of its first entry in the data set */
};

struct window {
	struct svm_reader *reader;
	struct share shares[MAX_SHARES];
	u32 nr_shares;
};

static bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static bool is_in_label(char c)
{
	return c > ' ' && c <= '~' && c != ':' && c != '#' && c != '"';
}

/* Returns where the pairs end, or NULL if one of them is not plain. */
static const char *parse_pairs(struct share *share, const char *text)
{
	struct svm_matrix *x = &share->x;
	size_t at = x->start[x->rows];
	u64 least = 0, index;

	while (is_blank(*text)) {
		const char *colon = svm_scan_short_index(++text, &index);
		double value;

		if (colon == text)
			continue;
		if (!colon || *colon != ':' || index < least)
			return NULL;
		text = svm_scan_short_number(colon + 1, &value);
		if (!text) {
			text = svm_scan_number(colon + 1, &value);
			if (!text || !isfinite(value))
				return NULL;
		}
		if (at == x->entry_room)
			svm_matrix_grow(x);
		x->index[at] = index;
		x->value[at] = value;
		at += value != 0;
		least = index + 1;
	}
	x->start[x->rows + 1] = at;
	if (least)
		share->max_index = max_t(u32, share->max_index, least - 1);
	return text;
}

/* Returns the start of the next line, or NULL if this one is not plain. */
static const char *parse_line(struct share *share, const char *text)
{
	const char *label_end = text, *end;

	while (is_in_label(*label_end))
		label_end++;
	end = label_end == text ? text : parse_pairs(share, label_end);
	if (!end || end[*end == '\r'] != '\n' || label_end - text >= LABEL_TEXT)
		return NULL;
	if (share->x.rows == share->line_room) {
		share->line_room = share->x.row_room;
		share->lines = xreallocarray(share->lines, share->line_room, sizeof(struct line));
	}
	share->lines[share->x.rows] = (struct line){ end - text, label_end - text };
	svm_matrix_end_row(&share->x);
	return end + (*end == '\r') + 1;
}

static void parse_share(void *context, u32 index, u32 thread)
{
	struct window *window = context;
	/* Work on a copy, or neighbouring shares would contend for a cache line. */
	struct share share = window->shares[index];
	const char *text = share.text;

	if (!share.x.start)
		svm_matrix_init(&share.x);
	share.x.rows = share.x.start[1] = 0;
	while (text && text < share.end)
		text = parse_line(&share, text);
	share.plain = text;
	window->shares[index] = share;
}

/* Parses the whole lines among the @bytes at @text, and tells whether all are plain. */
static bool parse_window(struct window *window, const char *text, size_t bytes)
{
	const char *next = text;

	window->nr_shares = DIV_ROUND_UP(bytes, SHARE_BYTES);
	for (u32 i = 0; i < window->nr_shares; i++) {
		const char *limit = text + svm_share_start(bytes, i + 1, window->nr_shares);
		const char *last = memrchr(next, '\n', limit - next);

		window->shares[i].text = next;
		window->shares[i].end = next = last ? last + 1 : next;
	}
	svm_parallel(window->nr_shares, window->nr_shares, parse_share, window);
	for (u32 i = 0; i < window->nr_shares; i++) {
		if (!window->shares[i].plain)
			return false;
	}
	return next > text;
}

static void copy_share(void *context, u32 index, u32 thread)
{
	const struct window *window = context;
	const struct share *share = &window->shares[index];
	struct svm_matrix *to = &window->reader->data->x;
	size_t entries = svm_matrix_entries(&share->x);

	memcpy(to->index + share->place, share->x.index, entries * sizeof(*to->index));
	memcpy(to->value + share->place, share->x.value, entries * sizeof(*to->value));
}

/* The entries are in place. Lines are taken one by one, so that a bad label is told with its own. */
static int add_samples(struct svm_reader *reader, const struct share *share)
{
	struct svm_data *data = reader->data;

	data->max_index = max(data->max_index, share->max_index);
	for (u32 row = 0; row < share->x.rows; row++) {
		const struct line *line = &share->lines[row];
		char label[LABEL_TEXT], *ending;

		label[input_read(reader->input, label, line->label_bytes)] = '\0';
		input_skip(reader->input, line->bytes - line->label_bytes);
		input_line(reader->input, &ending, NULL);
		reader->line = input_line_number(reader->input);
		data->x.start[data->x.rows + 1] += svm_row_length(&share->x, row);
		if (line->label_bytes && svm_reader_add(reader, label))
			return -1;
	}
	return 0;
}

static int add_window(struct window *window)
{
	struct svm_matrix *x = &window->reader->data->x;
	size_t entries = svm_matrix_entries(x);

	for (u32 i = 0; i < window->nr_shares; i++) {
		window->shares[i].place = entries;
		entries += svm_matrix_entries(&window->shares[i].x);
	}
	while (x->entry_room < entries)
		svm_matrix_grow(x);
	svm_parallel(window->nr_shares, window->nr_shares, copy_share, window);
	for (u32 i = 0; i < window->nr_shares; i++) {
		if (add_samples(window->reader, &window->shares[i]))
			return -1;
	}
	return 0;
}

ssize_t svm_read_plain(struct svm_reader *reader)
{
	size_t size = (size_t)min(omp_get_max_threads(), MAX_SHARES) * SHARE_BYTES;
	struct window window = { .reader = reader };
	const u8 *text;
	ssize_t bytes;

	while ((bytes = input_peek(reader->input, size, &text)) > 0 &&
	       parse_window(&window, (const char *)text, bytes)) {
		if (add_window(&window)) {
			bytes = -1;
			break;
		}
	}
	for (u32 i = 0; i < MAX_SHARES; i++) {
		svm_matrix_free(&window.shares[i].x);
		free(window.shares[i].lines);
	}
	return bytes;
}
