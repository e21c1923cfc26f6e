// SPDX-License-Identifier: GPL-2.0
/* fio's iolog: "FILE ACTION [OFFSET LENGTH]" in version 2, behind a time in version 3. */
#include <ctype.h>
#include <linux/kernel.h>
#include <string.h>

#include "trace/fields.h"
#include "trace/reader.h"

#define HEADER "fio version "
#define MAX_TITLE_LINES 8U

static bool is_header(const char *line)
{
	return field_begins(line + strspn(line, " \t"), HEADER);
}

/* Its place in the sample, or the sample's length. */
static u32 find_header(const struct reader *reader)
{
	for (u32 i = 0; i < min(reader->sampled, MAX_TITLE_LINES); i++)
		if (is_header(reader->sample[i].text))
			return i;
	return reader->sampled;
}

static bool is_fio(const struct reader *reader)
{
	return find_header(reader) < reader->sampled;
}

static bool moves_no_data(const char *action)
{
	static const char *const actions[] = { "add", "open", "close", "wait", "sync_file_range" };

	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		if (actions[i][0] == tolower((u8)*action) && !strcasecmp(action, actions[i]))
			return true;
	return false;
}

static bool is_number(const char *word)
{
	return isdigit((u8)word[*word == '-' || *word == '+']);
}

/* A name may have spaces, so the action is found from the end of the line. */
static void join_name(struct fields *fields, bool timed)
{
	bool ranged = fields->count >= timed + 4U && (is_number(fields->at[fields->count - 1]) ||
						      is_number(fields->at[fields->count - 2]));
	u32 action = fields->count - (ranged ? 3 : 1);

	if (action <= timed + 1U)
		return;
	/* Two lines that ran together must not pass for a long name. */
	for (u32 i = timed + 1; i < action; i++)
		if (field_is_one_of(fields->at[i], "read write trim") &&
		    is_number(fields->at[i + 1]))
			return;
	fields_join(fields, timed, action - timed);
}

static int parse_action(struct reader *reader, struct fields *fields, bool timed)
{
	char *const *word = fields->at + timed;
	struct trace_request request = { 0 };
	struct operation operation;
	u64 offset = 0, bytes = 0;

	if (fields->count > timed + 2U)
		join_name(fields, timed);
	if (fields->count != timed + 2U && fields->count != timed + 4U)
		return reader_error(reader, "expected '%sFILE ACTION [OFFSET LENGTH]'",
				    timed ? "TIME " : "");
	if (timed && !field_time(fields->at[0], 1000, &request.time_ns))
		return reader_error(reader, "the time '%.40s' is not a number", fields->at[0]);
	if (moves_no_data(word[1]))
		return 0;
	if (!operation_of_word(word[1], &operation) || operation.op == OPERATION_OTHER)
		return reader_error(reader, "'%.40s' is not one of fio's actions", word[1]);
	if (operation.op != MLCACHE_OP_FLUSH &&
	    (fields->count == timed + 2U || !field_integer(word[2], &offset) ||
	     !field_integer(word[3], &bytes)))
		return reader_error(reader, "expected an offset and a length behind '%s'", word[1]);
	request.op = operation.op;
	if (reader_volume(reader, word[0], &request))
		return -1;
	return reader_add_bytes(reader, &request, offset, bytes);
}

static int read_fio(struct reader *reader)
{
	struct fields fields;
	u64 version = 0;
	char *line;
	int got;

	if (!is_fio(reader))
		return reader_error(reader,
				    "the line 'fio version 2 iolog' or '... 3 ...' is missing");
	reader_skip_titles(reader, find_header(reader));
	while ((got = reader_line(reader, &line)) > 0) {
		/* fio appends to a log, so the header may come again. */
		bool header = is_header(line);

		fields_split(&fields, line, ' ');
		if (!header && parse_action(reader, &fields, version == 3))
			return -1;
		if (header && (fields.count < 3 || !field_integer(fields.at[2], &version) ||
			       version < 2 || version > 3))
			return reader_error(reader,
					    "only versions 2 and 3 of fio's iolog are known");
	}
	return got;
}

const struct format format_fio = {
	.name = "fio",
	.units = "offsets and sizes in bytes",
	.read = read_fio,
	.matches_lines = is_fio,
};
