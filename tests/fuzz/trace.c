// SPDX-License-Identifier: GPL-2.0
/* Each input is read as detected, and then by a format and by columns that its length picks. */
#include <linux/kernel.h>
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

static void read_as(struct trace_options options, const uint8_t *data, size_t bytes)
{
	struct input *input = input_open_memory("fuzz", data, bytes);
	struct trace *trace = input ? trace_read(input, &options) : NULL;

	if (trace)
		check(trace);
	trace_free(trace);
	input_close(input);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	static const char *const columns[] = {
		"offset=1:sectors,size=2:sectors,op=4:writebit0",
		"offset=2:objects,volume=1",
		"offset=3,size=4,op=2:read0,time=1:ms",
		"stage=1,op=2,offset=3:sectors,size=4:sectors",
		"op=none,size=none",
	};
	size_t formats = 1;
	u32 block_size;

	while (trace_format_name(formats))
		formats++;
	block_size = TRACE_SECTOR << bytes / formats % 12;
	read_as((struct trace_options){ 0 }, data, bytes);
	read_as((struct trace_options){ trace_format_name(bytes % formats), NULL, block_size },
		data, bytes);
	read_as((struct trace_options){ NULL, columns[bytes % ARRAY_SIZE(columns)], block_size },
		data, bytes);
	return 0;
}
