# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# field NAME...: those columns of the CSV on standard input. It fails if one is missing.
field() {
	awk -F, -v names="$*" '
		BEGIN { count = split(names, name, " ") }
		NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
		{ for (i = 1; i <= count; i++) printf "%s%s", $at[name[i]], i < count ? " " : "\n" }
		END { for (i = 1; i <= count; i++) if (!at[name[i]]) exit 1 }'
}
