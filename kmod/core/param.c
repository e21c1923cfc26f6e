// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "core/param.h"

/* While a number is read it stops growing here, above every range, so that it cannot overflow. */
#define TOO_LARGE (1LL << 50)

int mlc_param_find(const struct mlc_param *params, u32 count, const char *name)
{
	for (u32 row = 0; row < count; row++)
		if (!strcasecmp(name, params[row].name))
			return (int)row;
	return -ENOENT;
}

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static s64 append_digit(s64 number, int digit)
{
	return min(number * 10 + digit, TOO_LARGE);
}

static int read_choice(const struct mlc_param *param, const char *text, s64 *place)
{
	for (*place = param->min; *place <= param->max; ++*place)
		if (!strcasecmp(text, param->choice((s32)*place)))
			return 0;
	return -EINVAL;
}

static int read_size(const char *text, s64 *pages)
{
	static const char units[] = "kKmMgGtT";
	const char *unit;
	s64 bytes = 0;

	if (!is_digit(*text))
		return -EINVAL;
	for (; is_digit(*text); text++)
		bytes = append_digit(bytes, *text - '0');
	if (*text) {
		unit = strchr(units, *text);
		if (!unit || text[1])
			return -EINVAL;
		for (long power = (unit - units) / 2; power >= 0; power--)
			bytes = min(bytes << 10, TOO_LARGE);
	}
	*pages = (s64)((u64)bytes / MLC_BLOCK_BYTES);
	/* Less than a page is left to be refused as out of range. */
	return *pages && (u64)bytes % MLC_BLOCK_BYTES ? -EINVAL : 0;
}

static int read_decimal(const char *text, u32 places, s64 *value)
{
	bool negative = *text == '-';
	bool any = false;
	s64 number = 0;

	if (negative || *text == '+')
		text++;
	for (; is_digit(*text); text++, any = true)
		number = append_digit(number, *text - '0');
	if (*text == '.') {
		for (text++; is_digit(*text); text++, any = true) {
			if (places) {
				number = append_digit(number, *text - '0');
				places--;
			} else if (*text != '0') {
				return -EINVAL;
			}
		}
	}
	if (*text || !any)
		return -EINVAL;

	for (; places; places--)
		number = append_digit(number, 0);
	*value = negative ? -number : number;
	return 0;
}

int mlc_param_parse(const struct mlc_param *param, const char *text, s32 *value)
{
	s64 number;
	int err;

	if (param->choice)
		err = read_choice(param, text, &number);
	else if (param->size)
		err = read_size(text, &number);
	else
		err = read_decimal(text, param->decimals, &number);
	if (err)
		return err;
	if (number < param->min || number > param->max)
		return -ERANGE;
	*value = (s32)number;
	return 0;
}

static void write_decimal(s32 value, u32 places, char *text)
{
	u32 magnitude = value < 0 ? 0U - (u32)value : (u32)value;
	char digits[MLC_PARAM_TEXT];
	u32 count = 0;

	for (; places && magnitude % 10 == 0; places--)
		magnitude /= 10;
	do {
		digits[count++] = (char)('0' + magnitude % 10);
		magnitude /= 10;
	} while (magnitude || count <= places);

	if (value < 0)
		*text++ = '-';
	while (count) {
		if (count == places)
			*text++ = '.';
		*text++ = digits[--count];
	}
	*text = '\0';
}

void mlc_param_format(const struct mlc_param *param, s32 value, char text[MLC_PARAM_TEXT])
{
	if (param->choice)
		snprintf(text, MLC_PARAM_TEXT, "%s", param->choice(value));
	else if (param->size)
		snprintf(text, MLC_PARAM_TEXT, "%llu", (u64)(u32)value * MLC_BLOCK_BYTES);
	else
		write_decimal(value, param->decimals, text);
}
