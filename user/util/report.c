// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/progress.h"
#include "util/report.h"

__attribute__((format(printf, 1, 0))) static void report(const char *format, va_list args)
{
	flockfile(stderr);
	progress_clear();
	fprintf(stderr, "%s: ", program_invocation_short_name);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
	funlockfile(stderr);
}

int report_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report(format, args);
	va_end(args);
	return -1;
}

void report_note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report(format, args);
	va_end(args);
}

void report_usage(const char *command, const char *format, va_list args)
{
	report(format, args);
	fprintf(stderr, "Try '%s%s%s --help'.\n", program_invocation_short_name, command ? " " : "",
		command ?: "");
}

void add_choice(char text[CHOICES_TEXT], const char *choice)
{
	size_t used = strlen(text);

	snprintf(text + used, CHOICES_TEXT - used, "%s%s", used ? ", " : "", choice);
}

static void *checked(void *memory)
{
	if (!memory) {
		report_error("out of memory");
		exit(EXIT_FAILED);
	}
	return memory;
}

void *xcalloc(size_t count, size_t size)
{
	return checked(calloc(count ? count : 1, size));
}

void *xreallocarray(void *memory, size_t count, size_t size)
{
	return checked(reallocarray(memory, count ? count : 1, size));
}

char *xstrdup(const char *text)
{
	return checked(strdup(text));
}
