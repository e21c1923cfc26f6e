/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Output files that appear whole or not at all.
 *
 * The data goes to a nameless file in the same directory, so nothing is left
 * of it if the program dies. On a file system that has no such files it has a
 * temporary name, which is removed at exit and on the usual fatal signals.
 * "-", devices and pipes are written directly. Use from one thread.
 */
#ifndef MLC_UTIL_OUTPUT_H
#define MLC_UTIL_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

struct output;

/* Whether @path is the file that @input names. "-" as @input is standard input. */
bool output_would_destroy(const char *path, const char *input);

/* Reports and returns NULL if @path cannot be written, so call it before long work. */
struct output *output_open(const char *path);

/* Writes need no checks of their own: output_commit() finds any that failed. */
FILE *output_stream(const struct output *output);

/* Both free @output. Committing returns 0, or reports and returns -1 with the old file intact. */
int output_commit(struct output *output);
void output_abort(struct output *output); /* takes NULL too */

/* Reports and returns -1 if anything written to standard output was lost. */
int output_flush_stdout(void);

#endif
