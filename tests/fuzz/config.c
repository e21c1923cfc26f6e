// SPDX-License-Identifier: GPL-2.0
/* A configuration that is accepted must be safe to paste into a table line. */
#include <stdlib.h>
#include <string.h>

#include "device/config.h"
#include "util/input.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t bytes);

static void expect_one_word(const char *text)
{
	if (!*text || text[strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789_.-")])
		abort();
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t bytes)
{
	struct input *input = input_open_memory("fuzz.conf", data, bytes);
	struct config config;

	if (!input)
		return 0;
	if (!config_locate(&config, "fuzz") && !config_read(&config, input)) {
		for (size_t i = 0; i < config.settings.count; i++) {
			expect_one_word(config.settings.items[i].key);
			expect_one_word(config.settings.items[i].value);
		}
	}
	input_close(input);
	return 0;
}
