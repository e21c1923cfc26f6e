// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "device/config.h"
#include "device/mapper.h"
#include "device/origin.h"
#include "util/input.h"
#include "util/report.h"
#include "util/units.h"

#define NO_BREAK_SPACE "\xc2\xa0" /* comes with text copied from a web page */

struct parser {
	struct config *config;
	struct input *input;
	u32 seen; /* a bit for each of keys[] */
};

static bool has_suffix(const char *text, const char *suffix)
{
	return strlen(text) >= strlen(suffix) &&
	       !strcmp(text + strlen(text) - strlen(suffix), suffix);
}

int config_locate(struct config *config, const char *word)
{
	const char *base = strrchr(word, '/');
	int length;

	memset(config, 0, sizeof(*config));
	base = base ? base + 1 : word;
	length = (int)strlen(base);
	if (has_suffix(base, CONFIG_SUFFIX)) {
		length -= (int)strlen(CONFIG_SUFFIX);
		snprintf(config->path, sizeof(config->path), "%s", word);
	} else if (base == word) {
		snprintf(config->path, sizeof(config->path), CONFIG_DIRECTORY "/%s" CONFIG_SUFFIX,
			 word);
	} else {
		return report_error("%s is not named NAME" CONFIG_SUFFIX, word);
	}
	snprintf(config->name, sizeof(config->name), "%.*s", length, base);
	return mapper_check_name(config->name);
}

/* Sets the model's path to @file, which is relative to the configuration's directory. */
static int place_model(struct parser *parser, const char *file)
{
	struct config *config = parser->config;
	const char *slash = strrchr(config->path, '/');
	int directory = slash && file[0] != '/' ? (int)(slash - config->path) + 1 : 0;
	const char *here = !slash && file[0] != '/' ? "./" : ""; /* "-" is not standard input */

	if (snprintf(config->model, sizeof(config->model), "%s%.*s%s", here, directory,
		     config->path, file) >= (int)sizeof(config->model))
		return input_error(parser->input, "the path of the model is too long");
	return 0;
}

static int set_version(struct parser *parser, const char *value)
{
	u64 version;

	if (parse_count(value, &version) && version == CONFIG_VERSION)
		return 0;
	return input_error(parser->input, "unknown version '%s'; this mlcache reads version %d",
			   value, CONFIG_VERSION);
}

static int set_origin(struct parser *parser, const char *value)
{
	if (value[0] == '/')
		snprintf(parser->config->origin, sizeof(parser->config->origin), "%s", value);
	else if (!origin_spell_tag(value, parser->config->origin))
		return input_error(
			parser->input,
			"origin '%s' is not a path like /dev/disk/by-id/NAME, nor a tag like UUID=VALUE",
			value);
	return 0;
}

static int set_model(struct parser *parser, const char *value)
{
	parser->config->model_named = true;
	return strcasecmp(value, "none") ? place_model(parser, value) : 0;
}

static int set_switch(struct parser *parser, const char *key, const char *value, bool *on)
{
	static const char *const words[] = { "no", "yes", "false", "true", "off", "on", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (!strcasecmp(value, words[i])) {
			*on = i % 2;
			return 0;
		}
	}
	return input_error(parser->input, "%s must be yes or no, not '%s'", key, value);
}

static int set_read_only(struct parser *parser, const char *value)
{
	return set_switch(parser, "read_only", value, &parser->config->read_only);
}

static int set_partitions(struct parser *parser, const char *value)
{
	return set_switch(parser, "partitions", value, &parser->config->partitions);
}

/* All other keys are settings of the cache. */
static const struct {
	const char *name;
	int (*set)(struct parser *parser, const char *value);
} keys[] = {
	{ "version", set_version },	{ "origin", set_origin },	  { "model", set_model },
	{ "read_only", set_read_only }, { "partitions", set_partitions },
};

static int set_key(struct parser *parser, const char *key, const char *value)
{
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		if (strcasecmp(key, keys[i].name) != 0)
			continue;
		if (parser->seen & BIT(i))
			return input_error(parser->input, "%s is given twice", keys[i].name);
		parser->seen |= BIT(i);
		return keys[i].set(parser, value);
	}
	return settings_add(&parser->config->settings, key, value,
			    input_line_number(parser->input));
}

static char *trim(char *text)
{
	char *end = text + strlen(text);

	while (end > text && isspace((unsigned char)end[-1]))
		*--end = '\0';
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

static bool is_comment(const char *text)
{
	return *text == '#' || *text == ';';
}

/* Takes off the quotes and the comment. Returns NULL if the quotes are wrong. */
static char *bare_value(char *text)
{
	char *end, *rest;

	text = trim(text);
	if (*text == '"' || *text == '\'') {
		end = strchr(text + 1, *text);
		if (!end)
			return NULL;
		*end = '\0';
		rest = trim(end + 1);
		return !*rest || is_comment(rest) ? text + 1 : NULL;
	}
	for (end = text; *end; end++)
		if (is_comment(end) && (end == text || isspace((unsigned char)end[-1])))
			break;
	*end = '\0';
	return trim(text);
}

static int parse_line(struct parser *parser, char *line)
{
	char *equals, *key, *value;

	for (char *space = line; (space = strstr(space, NO_BREAK_SPACE));)
		memset(space, ' ', strlen(NO_BREAK_SPACE));
	line = trim(line);
	if (!*line || is_comment(line))
		return 0;
	equals = strchr(line, '=');
	if (!equals || equals == line)
		return input_error(parser->input, "expected KEY = VALUE");
	*equals = '\0';
	key = trim(line);
	value = bare_value(equals + 1);
	if (!value)
		return input_error(parser->input, "the quotes do not enclose the value of %s", key);
	if (!*value)
		return input_error(parser->input, "%s has no value", key);
	return set_key(parser, key, value);
}

static int complete(struct parser *parser)
{
	struct config *config = parser->config;
	char file[DEVICE_TEXT];

	/* A misspelt "size" or "origin" is better reported at its line than as missing. */
	if (settings_check(&config->settings, mlc_default_policy))
		return -1;
	if (!config->origin[0])
		return report_error("%s: there is no line 'origin = DEVICE'", config->path);
	if (!settings_get(&config->settings, "size"))
		return report_error("%s: there is no line 'size = SIZE'", config->path);
	config->policy = mlc_policy_find(settings_get(&config->settings, "policy") ?: "") ?:
				 mlc_default_policy;
	if (config->model_named || !config->policy->model)
		return 0;
	snprintf(file, sizeof(file), "%s.%s.model", config->name, config->policy->name);
	return place_model(parser, file);
}

int config_read(struct config *config, struct input *input)
{
	struct parser parser = { .config = config, .input = input };
	char *line;
	int more;

	config->settings.file = config->path;
	if (input_begin_text(input, CONFIG_MAX_LINE))
		return -1;
	while ((more = input_line(input, &line, NULL)) > 0)
		if (parse_line(&parser, line))
			return -1;
	return more ?: complete(&parser);
}

int config_load(struct config *config)
{
	struct input *input = input_open(config->path);
	int error;

	if (!input)
		return -1;
	error = config_read(config, input);
	input_close(input);
	return error;
}

void config_print(const struct config *config, FILE *out)
{
	const struct settings *settings = &config->settings;

	fprintf(out, "version=%d\norigin=%s\nread_only=%s\nmodel=%s\n", CONFIG_VERSION,
		config->origin, config->read_only ? "yes" : "no",
		config->model[0] ? config->model : "none");
	if (config->partitions)
		fputs("partitions=yes\n", out);
	for (size_t i = 0; i < settings->count; i++)
		fprintf(out, "%s=%s\n", settings->items[i].key, settings->items[i].value);
}
