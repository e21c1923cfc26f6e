// SPDX-License-Identifier: GPL-2.0
/* mlcache-svm-scale: bring every feature into one range. */
#include <stdlib.h>

#include "svm/data/matrix.h"
#include "svm/data/range.h"
#include "svm/tool.h"
#include "util/output.h"
#include "util/report.h"

static const char help[] =
	"Usage: mlcache-svm-scale [OPTION]... DATA\n"
	"Scale each feature of DATA to a range, and write the result in LIBSVM's format.\n"
	"\n"
	"  -l LOWER            of the features (-1)\n"
	"  -u UPPER            of the features (1)\n"
	"  -y LOWER UPPER      scale the labels too\n"
	"  -s FILE             save the ranges, to scale test data alike\n"
	"  -r FILE             use saved ranges, ours or svm-scale's\n"
	"  -o FILE             write there, whole or not at all, not to standard output\n" TOOL_HELP_TEXT;

static const struct option options[] = { TOOL_OPTIONS, {} };

struct command {
	struct tool tool;
	struct svm_ranges ranges;
	const char *data_path, *save_path, *restore_path, *output_path;
	bool restored_y; /* the restored file has the range of the labels */
};

static void parse_options(struct command *command)
{
	struct svm_ranges *ranges = &command->ranges;
	int option;

	while ((option = tool_next_option(&command->tool)) != -1) {
		if (option == 'l') {
			ranges->x_to.low = tool_number("-l", optarg);
		} else if (option == 'u') {
			ranges->x_to.high = tool_number("-u", optarg);
		} else if (option == 'y') {
			ranges->scale_y = true;
			ranges->y_to.low = tool_number("-y", optarg);
			ranges->y_to.high =
				tool_number("-y", tool_second_value(&command->tool, "-y"));
		} else if (option == 's') {
			command->save_path = optarg;
		} else if (option == 'r') {
			command->restore_path = optarg;
		} else {
			command->output_path = optarg;
		}
	}
	if (ranges->x_to.low >= ranges->x_to.high ||
	    (ranges->scale_y && ranges->y_to.low >= ranges->y_to.high))
		tool_usage_error("a lower limit must be below its upper limit");
	if (command->save_path && command->restore_path)
		tool_usage_error("-s and -r exclude each other");
	command->data_path = tool_operands(&command->tool, 1, 1, "a data file")[0];
	tool_keep_apart(command->save_path, command->data_path);
	tool_keep_apart(command->output_path, command->restore_path);
}

/* The data is then read as that from which the ranges came. */
static int restore(struct command *command)
{
	struct input *input = input_open(command->restore_path);
	bool asked = command->ranges.scale_y;
	int error;

	command->ranges.scale_y = false;
	error = input ? svm_ranges_read(&command->ranges, input) : -1;
	input_close(input);
	command->restored_y = command->ranges.scale_y;
	command->ranges.scale_y |= asked;
	command->tool.read.legend = command->ranges.legend;
	command->tool.read.highest_feature = svm_ranges_highest(&command->ranges);
	return error;
}

static void warn_of_new_features(const struct command *command, const struct svm_data *data)
{
	const struct svm_ranges *ranges = &command->ranges;
	struct svm_ranges measured = {};
	u32 unknown = 0, first = 0;

	svm_ranges_measure(&measured, data);
	for (u32 i = 0; i < measured.count; i++) {
		u32 at = svm_rank(ranges->indices, ranges->count, measured.indices[i]);

		if ((at == ranges->count || ranges->indices[at] != measured.indices[i]) &&
		    !unknown++)
			first = measured.indices[i];
	}
	if (unknown)
		report_note(
			"warning: %s has no range for feature %u (%u in all); such features become 0",
			command->restore_path, first, unknown);
	svm_ranges_free(&measured);
}

static int save(const struct svm_ranges *ranges, const char *path)
{
	struct output *output = output_open(path);

	if (!output)
		return -1;
	svm_ranges_write(ranges, output_stream(output));
	return output_commit(output);
}

static int scale(struct command *command, const struct svm_data *data)
{
	struct svm_ranges *ranges = &command->ranges;
	size_t before = svm_matrix_entries(&data->x);
	struct output *output;
	u64 after;

	if (command->restore_path)
		warn_of_new_features(command, data);
	else
		svm_ranges_measure(ranges, data);
	if (ranges->scale_y && !command->restored_y)
		ranges->y_from = svm_label_interval(data);
	if (ranges->scale_y && data->multi_label)
		return report_error("sets of labels cannot be scaled");
	if (command->save_path && save(ranges, command->save_path))
		return -1;
	output = output_open(command->output_path);
	if (!output)
		return -1;
	after = svm_write_scaled(ranges, data, output_stream(output));
	if (output_commit(output))
		return -1;
	if (after > 2 * before)
		report_note(
			"warning: %zu nonzero features became %llu; -l 0 keeps sparse data sparse",
			before, after);
	return 0;
}

int main(int argc, char **argv)
{
	struct command command = {
		.tool = { help, ":l:u:y:s:r:o:", options, argc, argv, {} },
		.ranges = { .x_to = { -1, 1 } },
		.output_path = "-",
	};
	struct svm_data *data = NULL;
	int error;

	parse_options(&command);
	if (!command.restore_path || !restore(&command)) {
		command.tool.read.numbers = command.ranges.scale_y;
		command.tool.read.labels_optional = true;
		data = svm_data_load(command.data_path, &command.tool.read);
	}
	error = !data || scale(&command, data);
	svm_ranges_free(&command.ranges);
	svm_data_destroy(data);
	return error ? EXIT_FAILED : EXIT_OK;
}
