// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control.h"
#include "random.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define PICK(control, array) ((array)[random_below(&(control)->random, COUNT(array))])
#define MAX_SHARDS 5

/* Write-back has the most to go wrong. */
static const char *const modes[] = { "writeback", "writeback", "writethrough", "writearound" };

static char *get(const struct control *control, const char *name, char value[SETTING_BYTES])
{
	if (setting_get(control->cache, name, value))
		err(1, "reading %s", name);
	return value;
}

/* With the origin broken, whatever needs a page written may fail. */
static void expect(const struct control *control, int result, const char *what)
{
	if (control->verbose)
		warnx("%s%s", what, result < 0 ? ": refused" : "");
	if (result < 0 && !control->flaky)
		err(1, "%s", what);
}

/* A value that is a @guess may be out of range. */
static void set(const struct control *control, const char *name, const char *value, bool guess)
{
	int result = setting_set(control->cache, name, value);
	char what[SETTING_BYTES];

	if (result >= 0 || !guess || (errno != EINVAL && errno != ERANGE)) {
		snprintf(what, sizeof(what), "%s=%s", name, value);
		expect(control, result, what);
	}
}

static void set_number(const struct control *control, const char *name, long value, bool guess)
{
	char text[24];

	snprintf(text, sizeof(text), "%ld", value);
	set(control, name, text, guess);
}

static const char *pick_policy(struct control *control)
{
	return control->policies.names[random_below(&control->random, control->policies.count)];
}

/* From the least allowed to the whole area, and often small. */
static long pick_pages(struct control *control, long shards)
{
	uint32_t limit = control->pages >> random_below(&control->random, 4) * 3;

	return shards + random_below(&control->random, limit);
}

static void change_policy(struct control *control)
{
	set(control, "policy", pick_policy(control), false);
}

static void change_mode(struct control *control)
{
	if (!control->keep_mode)
		set(control, "mode", PICK(control, modes), false);
}

static void change_size(struct control *control)
{
	char shards[SETTING_BYTES];

	get(control, "shards", shards);
	set_number(control, "size", pick_pages(control, atol(shards)) * 4096, false);
}

static void change_tunable(struct control *control)
{
	static const long values[] = { -1, 0, 1, 2, 3, 10, 50, 100, 1000, 100000 };
	glob_t found;

	settings_find(control->cache, "params/*", &found);
	if (found.gl_pathc) {
		size_t i = random_below(&control->random, (uint32_t)found.gl_pathc);

		set_number(control, setting_name(found.gl_pathv[i]), PICK(control, values), true);
	}
	globfree(&found);
}

static void change_dirty_limits(struct control *control)
{
	static const long ratios[] = { 0, 1, 10, 25, 50, 90, 100 };
	static const long ages[] = { 0, 1, 20, 5000, 60000 };
	static const long targets[] = { 0, 0, 1, 20, 1000 };

	set_number(control, "dirty_ratio", PICK(control, ratios), true);
	set_number(control, "dirty_background_ratio", PICK(control, ratios), true);
	set_number(control, "dirty_expire_ms", PICK(control, ages), true);
	set_number(control, "flush_target_ms", PICK(control, targets), true);
}

static void change_streams(struct control *control)
{
	static const long kilobytes[] = { 0, 0, 8, 64, 256 };

	set_number(control, "bypass_kb", PICK(control, kilobytes), false);
	set_number(control, "readahead_kb", PICK(control, kilobytes), false);
}

static void write_back(struct control *control)
{
	expect(control, dm_message(control->cache, "flush"), "message flush");
}

static void suspend_and_resume(struct control *control)
{
	expect(control, dm_suspend(control->cache, random_percent(&control->random, 50)),
	       "suspend");
	if (dm_resume(control->cache))
		err(1, "resume");
}

void control_reload(struct control *control)
{
	long shards = 1 + random_below(&control->random, MAX_SHARDS);
	long pages = pick_pages(control, shards);
	char mode[SETTING_BYTES];
	struct dm_line line;
	size_t origin;

	dm_get_table(control->cache, &line);
	origin = strcspn(line.args, " ");
	snprintf(line.args + origin, sizeof(line.args) - origin,
		 " %ld 6 mode %s policy %s shards %ld", pages * 8, get(control, "mode", mode),
		 pick_policy(control), shards);
	if (dm_load(control->cache, &line))
		err(1, "loading %s", line.args);
	if (control->verbose)
		warnx("reload %s", line.args);
	suspend_and_resume(control);
}

static void set_broken(struct control *control, bool broken)
{
	struct dm_line error = { .sectors = control->sound.sectors, .target = "error" };

	if (control->verbose)
		warnx("the origin %s", broken ? "breaks" : "returns");
	if (dm_load(control->flaky, broken ? &error : &control->sound) ||
	    dm_suspend(control->flaky, true) || dm_resume(control->flaky))
		err(1, "switching the origin");
	control->broken = broken;
}

void control_mend(struct control *control)
{
	if (control->broken)
		set_broken(control, false);
}

void control_step(struct control *control)
{
	static void (*const steps[])(struct control *) = {
		change_policy,	change_policy, change_mode,	   change_mode,
		change_size,	change_size,   change_tunable,	   change_dirty_limits,
		change_streams, write_back,    suspend_and_resume, control_reload,
	};

	if (control->flaky && random_percent(&control->random, control->broken ? 60 : 30))
		set_broken(control, !control->broken);
	PICK(control, steps)(control);
	control->steps++;
}

void control_init(struct control *control)
{
	policies_find(control->cache, &control->policies);
	if (control->flaky)
		dm_get_table(control->flaky, &control->sound);
}
