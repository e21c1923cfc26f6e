// SPDX-License-Identifier: GPL-2.0
/* In the library, these take the place of the messages of util/report.c and of util/progress.c. */
#include <stdio.h>

#include "svm/libsvm/abi.h"
#include "svm/libsvm/print.h"
#include "util/progress.h"
#include "util/report.h"

#define MESSAGE_TEXT 1024

static void (*_Atomic hook)(const char *text);

void libsvm_set_print_string_function(void (*print)(const char *text))
{
	hook = print;
}

void libsvm_print(const char *text)
{
	void (*print)(const char *text) = hook;

	if (print) {
		print(text);
	} else {
		fputs(text, stdout);
		fflush(stdout);
	}
}

__attribute__((format(printf, 1, 0))) static void report(const char *format, va_list args)
{
	char message[MESSAGE_TEXT], line[MESSAGE_TEXT + sizeof("libsvm: ") + 1];

	vsnprintf(message, sizeof(message), format, args);
	snprintf(line, sizeof(line), "libsvm: %s\n", message);
	libsvm_print(line);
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

void progress_show(const char *label, double fraction)
{
}

void progress_clear(void)
{
}
