// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "util/clock.h"
#include "util/progress.h"

#define REDRAW_SECONDS 0.2
#define BAR_WIDTH 24

/* Guarded by the lock of stderr. */
static struct {
	bool started;
	bool terminal;
	bool visible;
	u64 start_ns;
	u64 drawn_ns;
} state;

static void draw(const char *label, double fraction)
{
	static const char bar[BAR_WIDTH + 1] = "########################";
	struct winsize window;
	char line[160];

	if (fraction < 0)
		snprintf(line, sizeof(line), "%s (%.0f s)", label, seconds_since(state.start_ns));
	else
		snprintf(line, sizeof(line), "%s [%-*.*s] %3.0f%%", label, BAR_WIDTH,
			 (int)(fraction * BAR_WIDTH), bar, fraction * 100);
	if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) || !window.ws_col)
		window.ws_col = 80;
	fprintf(stderr, "\r%.*s\033[K", window.ws_col - 1, line);
	state.visible = true;
}

void progress_show(const char *label, double fraction)
{
	flockfile(stderr);
	if (!state.started) {
		state.started = true;
		state.terminal = isatty(STDERR_FILENO);
		state.start_ns = clock_ns();
		state.drawn_ns = state.start_ns;
	}
	if (state.terminal && seconds_since(state.drawn_ns) >= REDRAW_SECONDS) {
		state.drawn_ns = clock_ns();
		draw(label, min(fraction, 1.0));
	}
	funlockfile(stderr);
}

void progress_clear(void)
{
	flockfile(stderr);
	if (state.visible)
		fputs("\r\033[K", stderr);
	state.visible = false;
	state.started = false;
	funlockfile(stderr);
}
