// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/kernel.h>

#include "core/param.h"

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Stops growing once out of any range, so it cannot overflow. */
static s64 append_digit(s64 number, int digit)
{
	return number > U32_MAX ? number : number * 10 + digit;
}

int mlc_param_parse(const struct mlc_param *param, const char *text, s32 *value)
{
	bool negative = *text == '-';
	u32 places = param->decimals;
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
	if (negative)
		number = -number;
	if (number < param->min || number > param->max)
		return -ERANGE;
	*value = (s32)number;
	return 0;
}

void mlc_param_format(const struct mlc_param *param, s32 value, char text[MLC_PARAM_TEXT])
{
	u32 magnitude = value < 0 ? 0U - (u32)value : (u32)value;
	u32 places = param->decimals;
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
