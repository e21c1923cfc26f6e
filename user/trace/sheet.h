/* SPDX-License-Identifier: GPL-2.0 */
/* The sample of a table, cut into titles, a header and rows of fields. */
#ifndef MLC_TRACE_SHEET_H
#define MLC_TRACE_SHEET_H

#include "trace/fields.h"
#include "trace/reader.h"

/* How a line is cut into fields. */
struct shape {
	char separator;
	bool runs; /* several separators count as one */

	/* Between blanks, a name may be several words. The line's width shows how many. */
	u8 name_column; /* from 1, or 0 */
	u8 width;
	bool may_be_nameless;
};

struct sheet {
	const struct reader *reader;
	struct shape shape;
	u32 width; /* of most lines */
	const struct fields *header; /* NULL if there is none */
	u64 header_line;
	u32 titles; /* lines of the sample that come before the header and the rows */
	u32 first; /* line of the sample that is the first row */

	/* The rows, without repeated headers and the remarks of tools. */
	u32 count;
	const struct fields *rows[READER_SAMPLE_LINES];
	const struct sample_line *sources[READER_SAMPLE_LINES];

	/* Every line of the sample, and behind them a header from outside it. */
	char *copies[READER_SAMPLE_LINES + 1];
	struct fields lines[];
};

char sheet_find_separator(const struct reader *reader);

/* It tries a @header from outside the sample, or else looks for one if that is NULL. */
struct sheet *sheet_create(const struct reader *reader, char separator, bool runs,
			   const struct sample_line *header);
void sheet_free(struct sheet *sheet);

/* Cuts the rows again, for a format that has a name in this column. */
void sheet_set_name_column(struct sheet *sheet, u8 column, u8 width, bool may_be_nameless);

/* For a list of words, which no header can be told from: only lines of several are titles. */
void sheet_forget_header(struct sheet *sheet);

/* Whether a line, which may be NULL, has the name of an offset in it. */
bool sheet_names_an_offset(const struct fields *fields);

/* Whether all rows are equally wide. */
bool sheet_is_even(const struct sheet *sheet);

/* Whether a line is the header or a title again, as in joined files, or a remark of a tool. */
bool sheet_is_aside(const struct sheet *sheet, const struct fields *fields);

/* Whether a line has several of the names in the header, as another header would. */
bool sheet_is_other_header(const struct sheet *sheet, const struct fields *fields);

/* Whether a line says that the tool lost events. */
bool sheet_is_loss(const struct fields *fields);

void shape_fit(const struct shape *shape, struct fields *fields);

static inline void shape_split(const struct shape *shape, struct fields *fields, char *line)
{
	fields_split(fields, line, shape->separator);
	if (shape->runs || (shape->name_column && fields->count != shape->width))
		shape_fit(shape, fields);
}

#endif
