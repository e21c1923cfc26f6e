/* SPDX-License-Identifier: GPL-2.0 */
/* A study in pictures. */
#ifndef MLC_SIM_PAGE_H
#define MLC_SIM_PAGE_H

#include "sim/study.h"

/* One HTML file that loads nothing else. The study must have timelines. */
void page_write(const struct study *study, FILE *out);

/* Curves against the size of the cache, as an SVG file or an element of a page. */
void page_time_curves(const struct study *study, FILE *out);
void page_wait_curves(const struct study *study, FILE *out);
void page_miss_curves(const struct study *study, FILE *out);

/* The parts of the page that show the runs at one size over time. */
void page_hit_ratios(const struct study *study, u32 size, FILE *out);
void page_writebacks(const struct study *study, u32 size, FILE *out);
void page_learning(const struct study *study, u32 size, FILE *out);

const char *page_colour(const struct study *study, u32 policy);

/* Fills @order with the study's sizes, the smallest first. */
void page_order_sizes(const struct study *study, u32 order[STUDY_MAX_SIZES]);

#endif
