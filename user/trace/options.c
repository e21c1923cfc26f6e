// SPDX-License-Identifier: GPL-2.0
/* The options that say how to read a trace, for every command that takes one. */
#include <strings.h>

#include "trace/layout.h"
#include "util/report.h"
#include "util/units.h"

static int parse_format(struct trace_options *options, const char *value)
{
	char names[CHOICES_TEXT] = "";

	for (size_t i = 0; trace_format_name(i); i++) {
		if (!strcasecmp(value, trace_format_name(i))) {
			options->format = trace_format_name(i);
			return 0;
		}
		add_choice(names, trace_format_name(i));
	}
	return report_error("--format: '%s' is none of: %s", value, names);
}

int trace_parse_option(struct trace_options *options, int option, const char *value)
{
	char why[LAYOUT_WHY];
	u64 bytes;

	switch (option) {
	case TRACE_OPTION_FORMAT:
		return parse_format(options, value);
	case TRACE_OPTION_COLUMNS:
		options->columns = value;
		return layout_check(value, why) ? 0 : report_error("--columns: %s", why);
	case TRACE_OPTION_BLOCK_SIZE:
		if (!parse_bytes(value, &bytes, NULL) || bytes < TRACE_SECTOR ||
		    bytes > TRACE_MAX_BLOCK_SIZE || bytes & (bytes - 1))
			return report_error(
				"--block-size: '%s' is not a power of two from 512 to 1M", value);
		options->block_size = (u32)bytes;
		return 0;
	default:
		return -1;
	}
}

void trace_print_options_help(FILE *out)
{
	fputs("      --block-size BYTES  of one block of the cache (4096)\n"
	      "      --columns LIST      what a table's columns mean, by name or number, as in\n"
	      "                          offset=lba:sectors,size=3:bytes,op=type,volume=disk\n"
	      "      --format NAME       of the trace, if it is not to be detected:",
	      out);
	for (size_t i = 0; trace_format_name(i); i++)
		fprintf(out, "%s%s", i % 5 ? " " : "\n                          ",
			trace_format_name(i));
	fputc('\n', out);
}
