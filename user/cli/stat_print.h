/* SPDX-License-Identifier: GPL-2.0 */
/* The forms in which stat and list show caches. */
#ifndef MLC_CLI_STAT_PRINT_H
#define MLC_CLI_STAT_PRINT_H

#include <stdio.h>

#include "device/stats.h"
#include "util/units.h"

/* "97.5%", or "-" if @whole is 0. Returns @text. */
char *format_percent(u64 part, u64 whole, char text[UNITS_TEXT]);

void print_summary(FILE *out, const struct stats *stats);

/* One line of rates, from the growth of the counters in @seconds. */
void print_rates_heading(FILE *out);
void print_rates(FILE *out, const struct stats *growth, double seconds);

/* One object, without a line end. */
void print_json(FILE *out, const struct stats *stats);

/* The text format of Prometheus, in which all the samples of a metric must stand together. */
void print_prometheus(FILE *out, const struct stats *caches, size_t count);

#endif
