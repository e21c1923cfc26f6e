// SPDX-License-Identifier: GPL-2.0
/* Each input is read as detected, and as one format that its length picks. */
#include <stdint.h>
#include <stdlib.h>

#include "sim/sim.h"
#include "util/input.h"

#define MAX_SIMULATED 4096

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes);

/* Whatever was accepted must simulate, with every access accounted for. */
static void check(struct trace *trace)
{
	const struct sim_config config = { &sim_belady, .blocks = 5, .mode = MLC_WRITEBACK };
	u64 accesses = trace_info(trace)->accesses;
	struct sim_result result;

	if (accesses > MAX_SIMULATED)
		return;
	if (sim_run(trace, &config, &result) || result.accesses != accesses ||
	    result.misses < trace_distinct_blocks(trace))
		abort();
}

static void read_as(const char *format, u32 block_size, const uint8_t *data, size_t bytes)
{
	const struct trace_options options = { .format = format, .block_size = block_size };
	struct input *input = input_open_memory("fuzz", data, bytes);
	struct trace *trace = input ? trace_read(input, &options) : NULL;

	if (trace)
		check(trace);
	trace_free(trace);
	input_close(input);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	size_t formats = 1;

	while (trace_format_name(formats))
		formats++;
	read_as(NULL, 0, data, bytes);
	read_as(trace_format_name(bytes % formats), TRACE_SECTOR << bytes / formats % 12, data,
		bytes);
	return 0;
}
