# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What the tests of crashes, faults and pressure share, on top of devices.sh.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "${BASH_SOURCE[0]}")/devices.sh"

SEED=${SEED:-1}

# Settings under which nothing is written back until something demands it.
LAZY=(mode writeback dirty_ratio 100 dirty_background_ratio 100 dirty_expire_ms 600000)

# check DEVICE ORIGIN [OPTION...]: run the model checker, and leave its counts in $counts.
check() {
	counts=$(model_check --seed "$SEED" "$@") || fail "model_check --seed $SEED $* failed"
	counts=${counts//$'\n'/ }
	note "$counts"
}

# count KEY: print the value that follows KEY in $counts.
count() {
	[[ " $counts" =~ \ $1\ ([0-9]+) ]] || fail "no $1 in: $counts"
	echo "${BASH_REMATCH[1]}"
}

# new_random_origin SIZE: as new_origin, but no two sectors are alike.
new_random_origin() {
	new_origin "$1"
	dd if=/dev/urandom of="$ORIGIN" bs="$1" count=1 iflag=fullblock oflag=direct status=none
}

# dirty_pages FIRST COUNT: write them, see that they stay dirty, and put the device's checksum,
# as the origin should have it in the end, in $expected.
dirty_pages() {
	dd if="$ORIGIN" of=image bs=1M iflag=direct status=none
	dd if=/dev/urandom of=image bs=4k seek="$1" count="$2" conv=notrunc status=none
	dd if=image of="$DEV" bs=4k skip="$1" seek="$1" count="$2" oflag=direct status=none
	expect_stat dirty_pages "$2"
	expected=$(cksum <image)
}

# expect_holds DEVICE: it reads as $expected.
expect_holds() {
	expect_eq "$(checksum "$1")" "$expected" "the checksum of $1"
}

# switch_origin TARGET...: give the origin another table, without waiting for anything above it.
switch_origin() {
	dmsetup reload origin --table "0 $SECTORS $*"
	dmsetup resume --noflush --nolockfs origin
}

mend_origin() {
	switch_origin linear "$EXTENT"
}

# break_origin [writes]: fail all its requests, or all but reads, until mend_origin.
break_origin() {
	defer mend_origin
	if [[ ${1:-} == writes ]]; then
		switch_origin flakey "$EXTENT" 0 1 1 error_writes
	else
		switch_origin error
	fi
}

# expect_io_error COMMAND...: it fails so, and within a minute.
expect_io_error() {
	expect_failure 1 'Input/output error' timeout 60 "$@"
}
