/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Messages for the user, on standard error behind the program's name.
 *
 * The function that finds a fault reports it, once, and its callers only pass
 * the failure on.
 */
#ifndef MLC_UTIL_REPORT_H
#define MLC_UTIL_REPORT_H

#include <stdarg.h>
#include <stddef.h>

enum exit_status { EXIT_OK, EXIT_FAILED, EXIT_USAGE };

/* Returns -1. */
int report_error(const char *format, ...) __attribute__((format(printf, 1, 2)));
void report_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A mistake in the command line. It points to the --help of @command, or if NULL the program's. */
void report_usage(const char *command, const char *format, va_list args)
	__attribute__((format(printf, 2, 0)));

/* Adds @choice to the list in @text, for a message that names what may be given. */
#define CHOICES_TEXT 512
void add_choice(char text[CHOICES_TEXT], const char *choice);

/* Allocators that report and exit with EXIT_FAILED when memory runs out. */
void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *xreallocarray(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
char *xstrdup(const char *text) __attribute__((returns_nonnull));

#endif
