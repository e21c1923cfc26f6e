// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <string.h>

#include "trace/fields.h"
#include "trace/reader.h"
#include "util/report.h"

#define DEVICE_TEXT 32
#define MAX_BIO_SECTORS (1U << 23)

static const char *const stage_names[NO_STAGE] = { "queued",	"inserted", "issued",
						   "completed", "inserted", "started" };

static const char *device_name(u64 device, char name[DEVICE_TEXT])
{
	snprintf(name, DEVICE_TEXT, "%llu,%llu", device >> DEVICE_MINOR_BITS,
		 device % BIT_ULL(DEVICE_MINOR_BITS));
	return name;
}

bool stages_admit(struct reader *reader, enum stage stage, u8 op, u64 sectors)
{
	struct stages *stages = &reader->stages;

	if (op <= MLCACHE_OP_WRITE)
		stages->sectors[stage] += sectors;
	if (stage < stages->counted) {
		reader_restart(reader);
		stages->counted = stage;
		stages->latest_ns = 0;
		stages->unordered = false;
	}
	return stage == stages->counted;
}

void stages_spot_zeroes(struct reader *reader, struct operation *operation, u64 sectors)
{
	if (sectors > TRACE_MAX_SECTORS && sectors <= MAX_BIO_SECTORS &&
	    operation->op == MLCACHE_OP_WRITE) {
		operation->op = MLCACHE_OP_DISCARD;
		reader->remarks[REMARK_LONG_WRITE]++;
	}
}

static int find_volume(struct reader *reader, struct event *event)
{
	const u64 *known = map_find(&reader->devices, event->device);
	char name[DEVICE_TEXT];

	if (known) {
		event->request.volume = (u16)(*known - 1);
		return 0;
	}
	if (reader_volume(reader, device_name(event->device, name), &event->request))
		return -1;
	*map_put(&reader->devices, event->device) = event->request.volume + 1U;
	return 0;
}

int stages_add(struct reader *reader, struct event *event)
{
	struct trace_request *request = &event->request;
	struct stages *stages = &reader->stages;
	bool moves = event->operation.op != OPERATION_OTHER && request->sectors;

	if (!moves && !event->operation.preflush) {
		reader->remarks[REMARK_NO_DATA] += event->stage == stages->counted;
		return 0;
	}
	if (!stages_admit(reader, event->stage, event->operation.op, request->sectors))
		return 0;
	stages->unordered |= request->time_ns < stages->latest_ns;
	stages->latest_ns = request->time_ns;
	if (find_volume(reader, event))
		return -1;
	request->op = MLCACHE_OP_FLUSH;
	if (event->operation.preflush && reader_add(reader, request))
		return -1;
	stages_spot_zeroes(reader, &event->operation, request->sectors);
	request->op = event->operation.op;
	request->flags = event->operation.flags;
	return moves ? reader_add(reader, request) : 0;
}

void stages_remap(struct reader *reader, u64 from, u64 to)
{
	struct stages *stages = &reader->stages;

	if (stages->stacked || reader->volumes < 2 || from == to)
		return;
	stages->stacked = map_find(&reader->devices, from) && map_find(&reader->devices, to);
	stages->upper = from;
	stages->lower = to;
}

static void report_doubts(const struct reader *reader)
{
	const struct stages *stages = &reader->stages;
	u64 counted = stages->sectors[stages->counted];
	char upper[DEVICE_TEXT], lower[DEVICE_TEXT];
	enum stage fullest = stages->counted;

	for (enum stage stage = stages->counted; stage < NO_STAGE; stage++)
		if (stages->sectors[stage] > stages->sectors[fullest])
			fullest = stage;
	if (stages->sectors[fullest] - counted > counted / 4)
		report_note("%s: %llu sectors show as %s, but only the %llu that show as %s count",
			    reader->name, stages->sectors[fullest], stage_names[fullest], counted,
			    stage_names[stages->counted]);
	if (stages->stacked)
		report_note("%s: device %s lies on %s, so its requests count twice: trace only one",
			    reader->name, device_name(stages->upper, upper),
			    device_name(stages->lower, lower));
	if (stages->cpu && !stages->many_cpus && (stages->cpu > 1 || stages->lone_cpu_file))
		report_note("%s: all events are from CPU %llu: blktrace writes a file for each CPU",
			    reader->name, stages->cpu - 1);
}

int stages_finish(struct reader *reader)
{
	const struct stages *stages = &reader->stages;
	struct trace_info *info = trace_describe(reader->trace);
	size_t used = strlen(info->units);
	const char *why;

	if (stages->counted == NO_STAGE)
		return 0;
	report_doubts(reader);
	snprintf(info->units + used, sizeof(info->units) - used, ", requests as %s%s",
		 stage_names[stages->counted], stages->unordered ? ", sorted by time" : "");
	why = stages->unordered ? trace_sort(reader->trace) : NULL;
	return why ? report_error("%s: %s", reader->name, why) : 0;
}
