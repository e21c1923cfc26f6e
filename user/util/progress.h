/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One line of progress on standard error, if that is a terminal. It shows only
 * once the work has taken a moment. Any thread may call, as often as it likes.
 */
#ifndef MLC_UTIL_PROGRESS_H
#define MLC_UTIL_PROGRESS_H

/* @fraction runs from 0 to 1; a negative one shows the time spent instead of a bar. */
void progress_show(const char *label, double fraction);

/* Erases the line. Messages from util/report.h do that by themselves. */
void progress_clear(void);

#endif
