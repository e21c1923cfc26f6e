// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <linux/kernel.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device/control.h"
#include "device/record.h"
#include "trace/recording.h"
#include "util/clock.h"
#include "util/output.h"
#include "util/progress.h"
#include "util/report.h"

#define BATCH_EVENTS 2048
#define POLL_MS 100

struct recorder {
	const struct device *device;
	const struct record_options *options;
	struct record_result *result;
	FILE *file; /* where the events go, or else @trace */
	struct trace *trace;
	int fd;
};

static const int stop_signals[] = { SIGINT, SIGTERM, SIGHUP };
static struct sigaction saved_actions[ARRAY_SIZE(stop_signals)];
static volatile sig_atomic_t interrupted;

static void note_signal(int number)
{
	interrupted = 1;
}

static void catch_signals(void)
{
	const struct sigaction action = { .sa_handler = note_signal, .sa_flags = SA_RESTART };

	interrupted = 0;
	for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++) {
		sigaction(stop_signals[i], NULL, &saved_actions[i]);
		/* nohup means it, but a script's "&" ignores SIGINT without being asked. */
		if (stop_signals[i] != SIGHUP || saved_actions[i].sa_handler != SIG_IGN)
			sigaction(stop_signals[i], &action, NULL);
	}
}

static void restore_signals(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++)
		sigaction(stop_signals[i], &saved_actions[i], NULL);
}

static int failed(const struct recorder *recorder)
{
	return report_error("cannot record %s: %s", recorder->device->name,
			    errno == EBUSY ? "it is being recorded already" : strerror(errno));
}

static bool is_full(const struct recorder *recorder)
{
	u64 limit = recorder->options->max_events;

	return limit && recorder->result->events == limit;
}

static int store(struct recorder *recorder, const struct mlcache_event *events, size_t count)
{
	recorder->result->events += count;
	if (recorder->file) {
		recording_write(recorder->file, events, count);
		if (ferror(recorder->file))
			return report_error("cannot write the recording: %s", strerror(errno));
		return 0;
	}
	for (size_t i = 0; i < count; i++) {
		const char *why = trace_append_event(recorder->trace, &events[i]);

		if (why)
			return report_error("cannot record %s: %s", recorder->device->name, why);
	}
	return 0;
}

/* Takes what is waiting. Returns 1, 0 at the end of the recording, or -1. */
static int take_batch(struct recorder *recorder)
{
	struct mlcache_event events[BATCH_EVENTS];
	u64 limit = recorder->options->max_events;
	size_t count = BATCH_EVENTS;
	ssize_t bytes;

	if (is_full(recorder))
		return 0;
	if (limit)
		count = min_t(u64, count, limit - recorder->result->events);
	bytes = read(recorder->fd, events, count * sizeof(events[0]));
	if (bytes <= 0)
		return bytes ? failed(recorder) : 0;
	return store(recorder, events, (size_t)bytes / sizeof(events[0])) ? -1 : 1;
}

static int take_until_stopped(struct recorder *recorder, u64 start)
{
	struct pollfd waiting = { .fd = recorder->fd, .events = POLLIN };
	double limit = recorder->options->seconds;
	int more = 1;

	while (more > 0 && !interrupted && !is_full(recorder)) {
		double spent = seconds_since(start);
		int ready;

		if (limit && spent >= limit)
			break;
		progress_show("recording", limit ? spent / limit : -1);
		ready = poll(&waiting, 1, POLL_MS);
		if (ready < 0 && errno != EINTR)
			return failed(recorder);
		if (ready > 0)
			more = take_batch(recorder);
	}
	progress_clear();
	return more < 0 ? -1 : 0;
}

static int take_all(struct recorder *recorder)
{
	struct mlcache_record_start request = {
		.major = major(recorder->device->number),
		.minor = minor(recorder->device->number),
		.events = recorder->options->buffer_events,
	};
	struct mlcache_record_status status;
	u64 start = clock_ns();
	int more;

	if (ioctl(recorder->fd, MLCACHE_IOC_RECORD, &request))
		return failed(recorder);
	report_note("recording %s; Ctrl-C stops", recorder->device->name);
	if (take_until_stopped(recorder, start))
		return -1;
	if (ioctl(recorder->fd, MLCACHE_IOC_RECORD_STOP) ||
	    ioctl(recorder->fd, MLCACHE_IOC_RECORD_STATUS, &status))
		return failed(recorder);
	recorder->result->seconds = seconds_since(start);
	recorder->result->dropped = status.dropped;
	recorder->result->interrupted = interrupted;
	do
		more = take_batch(recorder);
	while (more > 0);
	return more;
}

static int record(struct recorder *recorder)
{
	int error;

	*recorder->result = (struct record_result){};
	recorder->fd = control_open();
	if (recorder->fd < 0)
		return -1;
	error = take_all(recorder);
	close(recorder->fd);
	return error;
}

int record_to_file(const struct device *device, const struct record_options *options,
		   const char *path, struct record_result *result)
{
	struct recorder recorder = { .device = device, .options = options, .result = result };
	struct output *output = output_open(path);
	int error;

	if (!output)
		return -1;
	recorder.file = output_stream(output);
	recording_begin(recorder.file);

	/* Until the file is in place, so that a second Ctrl-C does not lose it. */
	catch_signals();
	error = record(&recorder);
	if (error) {
		output_abort(output);
	} else {
		recording_end(recorder.file, result->dropped);
		error = output_commit(output);
	}
	restore_signals();
	return error;
}

struct trace *record_to_trace(const struct device *device, const struct record_options *options,
			      struct record_result *result)
{
	struct recorder recorder = {
		.device = device,
		.options = options,
		.result = result,
		.trace = trace_create(device->name, DEVICE_PAGE_BYTES),
	};
	int error;

	catch_signals();
	error = record(&recorder);
	restore_signals();
	if (error) {
		trace_free(recorder.trace);
		return NULL;
	}
	trace_finish(recorder.trace);
	return recorder.trace;
}
