// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdarg.h>
#include <string.h>

#include "device/settings.h"
#include "util/report.h"
#include "util/units.h"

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

void settings_list_choices(const struct mlc_param *param, char list[CHOICES_TEXT])
{
	list[0] = '\0';
	for (s32 value = param->min; value <= param->max; value++)
		add_choice(list, param->choice(value));
}

/* The command takes more spellings of a size than the module does, and rounds it down to pages. */
static int check_size(const struct settings *settings, struct setting *setting)
{
	bool has_unit;
	u64 bytes;

	if (!parse_bytes(setting->value, &bytes, &has_unit))
		return refuse(settings, setting->line, "%s '%s' is not like 512M or 1.5G",
			      setting->key, setting->value);
	/* Elsewhere a bare number counts blocks or sectors, and this is likely one of those. */
	if (!has_unit && bytes % DEVICE_PAGE_BYTES)
		return refuse(settings, setting->line,
			      "%s '%s' is not whole 4 KiB pages; add a unit, as in 512M",
			      setting->key, setting->value);
	if (bytes < DEVICE_PAGE_BYTES)
		return refuse(settings, setting->line, "%s '%s' is less than one 4 KiB page",
			      setting->key, setting->value);
	snprintf(setting->value, sizeof(setting->value), "%llu", bytes - bytes % DEVICE_PAGE_BYTES);
	return 0;
}

static int check_value(const struct settings *settings, struct setting *setting,
		       const struct mlc_param *param)
{
	char why[MLC_WHY_BYTES], list[CHOICES_TEXT];
	s32 value;

	if (param->size)
		return check_size(settings, setting);
	if (!mlc_settings_value(param, setting->value, &value, why)) {
		mlc_param_format(param, value, setting->value);
		return 0;
	}
	if (!param->choice)
		return refuse(settings, setting->line, "%s", why);
	settings_list_choices(param, list);
	return refuse(settings, setting->line, "%s; choose from %s", why, list);
}

static int check_setting(const struct settings *settings, struct setting *setting,
			 const struct mlc_policy *policy)
{
	int row = mlc_policy_find_param(policy, setting->key);
	int key = mlc_key_find(setting->key);
	char list[CHOICES_TEXT] = "";

	setting->tunable = key < 0;
	if (key >= 0)
		return check_value(settings, setting, &mlc_keys[key]);
	if (row >= 0)
		return check_value(settings, setting, &policy->params[row]);
	for (size_t i = 0; i < MLC_NR_KEYS; i++)
		if (!mlc_keys[i].fixed)
			add_choice(list, mlc_keys[i].name);
	for (u32 i = 0; i < policy->nr_params; i++)
		add_choice(list, policy->params[i].name);
	return refuse(settings, setting->line, "unknown setting '%s'; with %s there are %s",
		      setting->key, policy->name, list);
}

static bool is_policy(const struct setting *setting)
{
	return mlc_key_find(setting->key) == MLC_KEY_POLICY;
}

int settings_check(struct settings *settings, const struct mlc_policy *policy)
{
	struct setting *end = settings->items + settings->count;

	/* The policy comes first wherever it stands, since it says which tunables exist. */
	for (struct setting *setting = settings->items; setting < end; setting++) {
		if (!is_policy(setting))
			continue;
		if (check_setting(settings, setting, policy))
			return -1;
		policy = mlc_policy_find(setting->value);
	}
	for (struct setting *setting = settings->items; setting < end; setting++)
		if (!is_policy(setting) && check_setting(settings, setting, policy))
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

/* The module that is loaded may be older than this program, and lack some settings. */
static int print_setting(const struct device *device, const char *name, FILE *out)
{
	char text[DEVICE_TEXT];

	if (device_lacks(device, name))
		return 0;
	if (device_get(device, name, text))
		return -1;
	fprintf(out, "%s=%s\n", name, text);
	return 0;
}

int settings_print_current(const struct device *device, FILE *out)
{
	s32 params[MLC_MAX_PARAMS];
	const struct mlc_policy *policy = device_policy(device, params);
	char text[MLC_PARAM_TEXT];

	if (!policy)
		return -1;
	/* The policy goes last, next to its tunables. */
	for (size_t key = 0; key < MLC_NR_KEYS; key++)
		if (key != MLC_KEY_POLICY && !mlc_keys[key].fixed &&
		    print_setting(device, mlc_keys[key].name, out))
			return -1;
	fprintf(out, "policy=%s\n", policy->name);
	for (u32 i = 0; i < policy->nr_params; i++) {
		mlc_param_format(&policy->params[i], params[i], text);
		fprintf(out, "%s=%s\n", policy->params[i].name, text);
	}
	return 0;
}
