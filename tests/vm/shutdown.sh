#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Dirty pages reach the origin when the machine stops, with no sync and no help from user space.
# A clean cache leaves its origin alone.

# shellcheck source=tests/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"

# prepare KERNEL: set $machine to the arguments for vm, all but the way to stop.
prepare() {
	truncate -s 1M disk
	head -c 1M /dev/urandom >data
	machine=(--kernel "$1" --mem 256M --cpus 1 --disk disk --append no_console_suspend --
		"$GUEST/shutdown.sh")
}

stop_by() {
	prepare "$1"
	vm "${machine[@]}" "$2"
	cmp data disk
}

# The battery runs out before it wakes.
sleep_for_ever() {
	prepare "$1"
	defer stop_guest
	start_guest "${machine[@]}" sleep
	until grep -qs 'Preparing to enter system sleep state S3' console; do
		kill -0 "$guest" || fail "the guest did not fall asleep: $(<errors)"
		sleep 0.2
	done
	pull_plug
	cmp data disk
}

for kernel in "${KERNELS[@]}"; do
	tap_test "power-off writes dirty pages on $kernel" stop_by "$kernel" poweroff
	tap_test "reboot writes dirty pages on $kernel" stop_by "$kernel" reboot
	tap_test "system sleep writes dirty pages on $kernel" sleep_for_ever "$kernel"
done
tap_done
