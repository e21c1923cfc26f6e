// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdarg.h>
#include <string.h>

#include "device/settings.h"
#include "util/report.h"
#include "util/units.h"

static const struct mlc_param shards = { .name = "shards", .min = 1, .max = MLC_MAX_SHARDS };

__attribute__((format(printf, 3, 4))) static int refuse(const struct settings *settings, u64 line,
							const char *format, ...)
{
	char text[2 * CHOICES_TEXT];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (settings->file)
		return report_error("%s:%llu: %s", settings->file, line, text);
	return report_error("%s", text);
}

const char *settings_get(const struct settings *settings, const char *key)
{
	for (size_t i = 0; i < settings->count; i++)
		if (!strcasecmp(settings->items[i].key, key))
			return settings->items[i].value;
	return NULL;
}

int settings_add(struct settings *settings, const char *key, const char *value, u64 line)
{
	struct setting *setting = &settings->items[settings->count];

	if (settings->count == SETTINGS_MAX)
		return refuse(settings, line, "more than %d settings", SETTINGS_MAX);
	if (strlen(key) >= SETTING_TEXT)
		return refuse(settings, line, "unknown setting '%.*s...'", SETTING_TEXT, key);
	if (strlen(value) >= SETTING_TEXT)
		return refuse(settings, line, "the value of %s is too long", key);
	if (settings_get(settings, key))
		return refuse(settings, line, "%s is given twice", key);

	*setting = (struct setting){ .line = line };
	for (size_t i = 0; key[i]; i++)
		setting->key[i] = (char)tolower((unsigned char)key[i]);
	snprintf(setting->value, sizeof(setting->value), "%s", value);
	settings->count++;
	return 0;
}

int settings_add_pair(struct settings *settings, const char *pair)
{
	size_t length = strcspn(pair, "=");
	char key[SETTING_TEXT + 1];

	if (!length || !pair[length])
		return report_error("'%s' is not KEY=VALUE", pair);
	snprintf(key, sizeof(key), "%.*s", (int)length, pair);
	return settings_add(settings, key, pair + length + 1, 0);
}

static int check_policy(const struct settings *settings, struct setting *setting,
			const struct mlc_policy **policy)
{
	char list[CHOICES_TEXT] = "";

	*policy = mlc_policy_find(setting->value);
	if (*policy) {
		snprintf(setting->value, sizeof(setting->value), "%s", (*policy)->name);
		return 0;
	}
	for (size_t i = 0; mlc_policies[i]; i++)
		add_choice(list, mlc_policies[i]->name);
	return refuse(settings, setting->line, "unknown policy '%s'; choose from %s",
		      setting->value, list);
}

static int check_mode(const struct settings *settings, struct setting *setting)
{
	int mode = mlc_mode_find(setting->value);
	char list[CHOICES_TEXT] = "";

	if (mode >= 0) {
		snprintf(setting->value, sizeof(setting->value), "%s", mlc_mode_names[mode]);
		return 0;
	}
	for (size_t i = 0; i < MLC_NR_MODES; i++)
		add_choice(list, mlc_mode_names[i]);
	return refuse(settings, setting->line, "unknown mode '%s'; choose from %s", setting->value,
		      list);
}

static int check_size(const struct settings *settings, struct setting *setting)
{
	bool has_unit;
	u64 bytes;

	if (!parse_bytes(setting->value, &bytes, &has_unit))
		return refuse(settings, setting->line, "size '%s' is not like 512M or 1.5G",
			      setting->value);
	/* Elsewhere a bare number counts blocks or sectors, and this is likely one of those. */
	if (!has_unit && bytes % DEVICE_PAGE_BYTES)
		return refuse(settings, setting->line,
			      "size '%s' is not whole 4 KiB pages; add a unit, as in 512M",
			      setting->value);
	if (bytes < DEVICE_PAGE_BYTES)
		return refuse(settings, setting->line, "size '%s' is less than one 4 KiB page",
			      setting->value);
	snprintf(setting->value, sizeof(setting->value), "%llu", bytes - bytes % DEVICE_PAGE_BYTES);
	return 0;
}

static int check_number(const struct settings *settings, struct setting *setting,
			const struct mlc_param *param)
{
	char why[MLC_WHY_BYTES];
	s32 value;

	if (mlc_settings_value(param, setting->value, &value, why))
		return refuse(settings, setting->line, "%s", why);
	mlc_param_format(param, value, setting->value);
	return 0;
}

static int check_tunable(const struct settings *settings, struct setting *setting,
			 const struct mlc_policy *policy)
{
	int index = mlc_policy_find_param(policy, setting->key);
	char list[CHOICES_TEXT] = "size, mode, policy";

	setting->tunable = true;
	if (index >= 0)
		return check_number(settings, setting, &policy->params[index]);
	for (size_t i = 0; i < MLC_NR_LIMITS; i++)
		add_choice(list, mlc_limits[i].name);
	for (u32 i = 0; i < policy->nr_params; i++)
		add_choice(list, policy->params[i].name);
	return refuse(settings, setting->line, "unknown setting '%s'; with %s there are %s",
		      setting->key, policy->name, list);
}

static bool is_policy(const struct setting *setting)
{
	return !strcmp(setting->key, "policy");
}

static int check_other(const struct settings *settings, struct setting *setting,
		       const struct mlc_policy *policy)
{
	int limit = mlc_settings_find_limit(setting->key);

	if (!strcmp(setting->key, "mode"))
		return check_mode(settings, setting);
	if (!strcmp(setting->key, "size"))
		return check_size(settings, setting);
	if (!strcmp(setting->key, shards.name))
		return check_number(settings, setting, &shards);
	if (limit >= 0)
		return check_number(settings, setting, &mlc_limits[limit]);
	return check_tunable(settings, setting, policy);
}

int settings_check(struct settings *settings, const struct mlc_policy *policy)
{
	struct setting *end = settings->items + settings->count;

	for (struct setting *setting = settings->items; setting < end; setting++)
		if (is_policy(setting) && check_policy(settings, setting, &policy))
			return -1;
	for (struct setting *setting = settings->items; setting < end; setting++)
		if (!is_policy(setting) && check_other(settings, setting, policy))
			return -1;
	return 0;
}

int settings_apply(const struct settings *settings, const struct device *device)
{
	const char *policy = settings_get(settings, "policy");
	char file[DEVICE_TEXT];

	if (policy && device_set(device, "policy", policy))
		return -1;
	for (size_t i = 0; i < settings->count; i++) {
		const struct setting *setting = &settings->items[i];

		snprintf(file, sizeof(file), "%s%s", setting->tunable ? "params/" : "",
			 setting->key);
		if (!is_policy(setting) && device_set(device, file, setting->value))
			return -1;
	}
	return 0;
}

static int print_file(const struct device *device, const char *file, FILE *out)
{
	char text[DEVICE_TEXT];

	if (device_get(device, file, text))
		return -1;
	fprintf(out, "%s=%s\n", file, text);
	return 0;
}

int settings_print_current(const struct device *device, FILE *out)
{
	s32 params[MLC_MAX_PARAMS];
	const struct mlc_policy *policy = device_policy(device, params);
	char text[MLC_PARAM_TEXT];

	if (!policy || print_file(device, "size", out) || print_file(device, "mode", out))
		return -1;
	for (size_t i = 0; i < MLC_NR_LIMITS; i++)
		if (print_file(device, mlc_limits[i].name, out))
			return -1;
	fprintf(out, "policy=%s\n", policy->name);
	for (u32 i = 0; i < policy->nr_params; i++) {
		mlc_param_format(&policy->params[i], params[i], text);
		fprintf(out, "%s=%s\n", policy->params[i].name, text);
	}
	return 0;
}
