#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Allocations that fail. Only the debug kernel can make them.

# shellcheck source=tests/selftests/lib/checks.sh
. "$(dirname "$0")/lib/checks.sh"

INJECTORS=(/sys/kernel/debug/{failslab,fail_page_alloc})

# inject NAME VALUE: set an attribute of both injectors.
inject() {
	local injector

	for injector in "${INJECTORS[@]}"; do
		echo "$2" >"$injector/$1"
	done
}

# Let any allocation fail that has the module in its call chain, and no other.
aim_at_module() {
	local size address

	read -r _ size _ _ _ address _ < <(grep '^dm_mlcache ' /proc/modules)
	inject verbose 0
	inject times -1
	inject ignore-gfp-wait N
	inject stacktrace-depth 32
	inject require-start "$address"
	inject require-end "$(printf '%#x' $((address + size)))"
	echo N >"${INJECTORS[1]}/ignore-gfp-highmem"
	echo 0 >"${INJECTORS[1]}/min-order"
	echo 0 >/sys/kernel/debug/fail_usercopy/verbose
}

test_each_allocation_of_each_control_operation_may_fail() {
	local operation

	aim_at_module
	new_origin 2M
	defer dm_remove fixture
	counts=$(fail_each "$ORIGIN" "$DATA/svm-lru-linear.v1.model")
	note "faults: $counts"
	for operation in load size model record readahead_kb policy; do
		expect_num "$(count "$operation")" '>' 1 "the faults met by $operation"
	done
}

# An injector takes one from "times" for each allocation that it fails.
test_requests_succeed_though_every_allocation_fails() {
	local mode plenty=1000000000 failed

	aim_at_module
	new_origin 2M
	new_cache 128K readahead_kb 64
	defer inject probability 0
	for mode in "${MODES[@]}"; do
		put mode "$mode"
		inject times "$plenty"
		inject probability 100
		check "$DEV" "$ORIGIN" --control 0 --requests 300
		inject probability 0
		failed=$((2 * plenty - $(<"${INJECTORS[0]}/times") - $(<"${INJECTORS[1]}/times")))
		note "$mode: $failed allocations failed"
		expect_num "$failed" '>' 0 "the allocations that failed in $mode"
	done
}

on_debug_kernel || { echo '1..0 # SKIP needs the debug kernel' && exit 4; }

tap_main "$@"
