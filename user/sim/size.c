// SPDX-License-Identifier: GPL-2.0
/* Sizes of caches and parts of traces, as users give them. */
#include "sim/sim.h"
#include "util/report.h"
#include "util/units.h"

int sim_size_parse(const char *text, struct sim_size *size)
{
	bool has_unit;

	*size = (struct sim_size){ .unit = SIM_SHARE, .text = text };
	if (!parse_share(text, &size->value)) {
		if (!parse_bytes(text, &size->value, &has_unit))
			return report_error(
				"--size: '%s' is not a count of blocks (1000), bytes (64M) or a share (5%%)",
				text);
		size->unit = has_unit ? SIM_BYTES : SIM_BLOCKS;
	}
	return size->value ? 0 : report_error("--size: '%s' is less than one block", text);
}

int sim_size_blocks(const struct sim_size *size, struct trace *trace, u64 *blocks)
{
	*blocks = size->value;
	if (size->unit == SIM_BYTES)
		*blocks /= trace_info(trace)->block_size;
	if (size->unit == SIM_SHARE)
		*blocks = share_of(size->value, trace_distinct_blocks(trace));
	if (!*blocks && size->unit == SIM_SHARE)
		return report_error("--size: %s of %llu distinct blocks is less than one block",
				    size->text, trace_distinct_blocks(trace));
	if (!*blocks)
		return report_error("--size: '%s' is less than one block", size->text);
	if (*blocks > MLC_MAX_CAPACITY)
		return report_error("--size: '%s' is more than the limit of %u blocks", size->text,
				    MLC_MAX_CAPACITY);
	return 0;
}

int sim_part_parse(const char *option, const char *text, struct sim_size *part)
{
	*part = (struct sim_size){ .unit = SIM_SHARE, .text = text };
	if (parse_share(text, &part->value) && part->value <= SHARE_WHOLE)
		return 0;
	part->unit = SIM_BLOCKS;
	if (parse_count(text, &part->value))
		return 0;
	return report_error("%s: '%s' is neither a share up to 100%% nor a count of accesses",
			    option, text);
}

u64 sim_part_accesses(const struct sim_size *part, const struct trace *trace)
{
	u64 accesses = trace_info(trace)->accesses;

	return part->unit == SIM_SHARE ? share_of(part->value, accesses) :
					 min(part->value, accesses);
}
