# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What the tests of crashes, faults and pressure share, on top of devices.sh.

# shellcheck source=tests/selftests/lib/devices.sh
. "$(dirname "${BASH_SOURCE[0]}")/devices.sh"

SEED=${SEED:-1}

# Settings under which nothing is written back until something demands it.
LAZY=(mode writeback dirty_ratio 100 dirty_background_ratio 100 dirty_expire_ms 600000
	flush_target_ms 0)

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

# stamp_pages DEVICE FIRST COUNT: write pages unlike any before, for expect_holds.
stamp_pages() {
	stamped=($(($2 * 8)) $(($3 * 8)) $((++generation)))
	stamp write "$1" "${stamped[@]}"
}

# dirty_pages FIRST COUNT: the same on $DEV, where they must be the only dirty ones.
dirty_pages() {
	stamp_pages "$DEV" "$@"
	expect_stat dirty_pages "$2"
}

# expect_holds DEVICE: it has the pages that were stamped last.
expect_holds() {
	stamp check "$1" "${stamped[@]}"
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
	if [[ ${1:-} == writes ]]; then
		switch_origin flakey "$EXTENT" 0 1 1 error_writes
	else
		switch_origin error
	fi
}

# expect_io_error COMMAND...: it fails so.
expect_io_error() {
	expect_failure 1 'Input/output error' "$@"
}
