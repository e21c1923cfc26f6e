# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What the tests of the dm-cache plug-in share, on top of checks.sh.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "${BASH_SOURCE[0]}")/checks.sh"

# The policy module is left for dm-cache to ask for.
load_dm_cache() {
	modprobe -a dm-cache dm-cache-smq
}

# look NAME: read a dm-cache device's status.
look() {
	local word

	STATUS=$(dmsetup status "$1")
	[[ $STATUS == *' rw - ' ]] || fail "$1 is not healthy: $STATUS"
	read -ra word <<<"$STATUS"
	CACHED=${word[6]%/*} HITS=${word[7]}
	DEMOTIONS=${word[11]} PROMOTIONS=${word[12]} DIRTY=${word[13]}
}

# shows NAME CONDITION: the condition is in bash's arithmetic, on what "look" sets.
shows() {
	look "$1"
	(($2))
}

# name_origin NAME: do what the udev rule does.
name_origin() {
	local number

	number=$(<"$(block_dir "$1")/dev")
	"$ROOT/tools/packaging/mlcache-name-origin.sh" "${number%:*}" "${number#*:}"
}

new_fast_devices() {
	new_disk fast 1M
	new_disk metadata 4M
}

# table MODE POLICY [KEY VALUE]...: 16 chunks on those devices, before 64 of $ORIGIN.
table() {
	echo "0 8192 cache /dev/mapper/metadata /dev/mapper/fast $ORIGIN 128 2 metadata2 $1 $2" \
		"$(($# - 2)) ${*:3}"
}
