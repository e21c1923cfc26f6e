# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The slow disks of tests/origin/, whose origin.h lists their settings and counters. The benchmark
# uses this file too, but only the functions that need nothing from devices.sh.

SLOW=/sys/kernel/debug/mlc-origin

# Each kind has the scheduler that the kernel gives to such a disk, and then its settings.
declare -A SLOW_KINDS=(
	[disk]='mq-deadline request_us=8000 kib_ns=6500 depth=1 flush_us=8000 rotational=1'
	[sata]='mq-deadline request_us=8000 kib_ns=6500 depth=1 flush_us=8000 rotational=1 tags=32'
	[ssd]='none request_us=1000 kib_ns=2000 depth=32 flush_us=1000 max_kb=512'
	[cloud]='none request_us=20000 kib_ns=4000 depth=128 max_kb=256'
	[shallow]='none request_us=20000 kib_ns=4000 depth=8 max_kb=128'
)

# add_slow_disk NAME KIND [KEY=VALUE]...: make /dev/NAME, of 64 GiB. It keeps data only if memory=1.
add_slow_disk() {
	local kind=${SLOW_KINDS[$2]:?no such kind of disk}

	[[ -d $SLOW ]] || modprobe mlc-origin
	echo "$1 ${kind#* } ${*:3}" >"$SLOW/add"
	echo "${kind%% *}" >"/sys/block/$1/queue/scheduler"
}

# remove_slow_disk NAME
remove_slow_disk() {
	echo "$1" >"$SLOW/remove"
}

# new_slow_origin KIND [KEY=VALUE]...: /dev/slow as $ORIGIN, until the test ends.
new_slow_origin() {
	add_slow_disk slow "$@"
	defer remove_slow_disk slow
	use_origin /dev/slow "$(</sys/block/slow/size)"
}

# slow_get FILE, slow_put FILE VALUE: a setting or counter of /dev/slow.
slow_get() {
	echo "$(<"$SLOW/slow/$1")"
}

slow_put() {
	echo "$2" >"$SLOW/slow/$1"
}

# Print how many requests of any kind /dev/slow has had.
slow_requests() {
	local at=$SLOW/slow

	echo $(($(<"$at/reads") + $(<"$at/writes") + $(<"$at/flushes") + $(<"$at/discards")))
}

# slow_is FILE OPERATOR VALUE: a comparison in bash's arithmetic, for "eventually".
slow_is() {
	local comparison

	comparison="$(<"$SLOW/slow/$1") $2 $3"
	((comparison))
}

# Have /dev/slow answer nothing, until release_origin or the end of the test. The test's jobs are
# then waited for, so that they do not keep its devices open.
hang_origin() {
	slow_put hung 1
	defer wait
	defer release_origin
}

release_origin() {
	slow_put hung 0
}

# run_load DEVICE JOB...: run helpers/load.c, and leave the last job's figures in $counts.
run_load() {
	counts=$(load "$@")
	counts=${counts##*$'\n'}
}
