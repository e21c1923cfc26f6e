#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# tools/vm and tools/run-tests themselves: if they missed a failure, every other test would pass.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

vm() {
	"$ROOT/tools/vm" --no-build --module none --cpus 1 --timeout 300 "$@"
}

test_the_guest_passes_on_streams_status_disks_and_shares() {
	mkdir 'a, share'
	head -c 1M /dev/zero >disk
	expect_status 3 vm --disk disk --disk-4k 1G --share 'a, share' -- sh -c '
		cat; blockdev --getss /dev/vdb; echo trouble >/dev/stderr
		echo shared >"a, share/file"; echo private >private
		echo stored | dd of=/dev/vda conv=fsync status=none
		sleep 1000 & exit 3' <<<input
	expect_eq "$stdout" $'input\n4096' stdout
	expect_contains "$stderr" trouble stderr
	expect_eq "$(<'a, share/file') $(head -c 6 disk)" 'shared stored'
	[[ ! -e private ]] || fail "the guest wrote outside its share"
}

# fake_qemu COMMAND
fake_qemu() {
	printf '%s\n' '#!/bin/sh' "$1" >qemu-system-x86_64
	chmod +x qemu-system-x86_64
	PATH=$PWD:$PATH
}

test_the_death_of_qemu_is_noticed_at_any_moment() {
	local round

	# shellcheck disable=SC2016 # for the script to expand
	fake_qemu 'kill -KILL $$'
	for ((round = 0; round < 20; round++)); do
		expect_status 125 vm --timeout 20 -- true
	done
}

test_a_guest_that_does_not_end_is_stopped() {
	fake_qemu 'exec sleep 600'
	expect_status 124 vm --timeout 1 -- true
}

test_a_kernel_warning_fails_a_command_that_succeeded() {
	expect_failure 125 'WARNING: only a test' \
		vm -- sh -c 'echo "<4>WARNING: only a test" >/dev/kmsg'
}

# expect_totals TOTALS TAP [STATUS]
expect_totals() {
	printf '%b' "$2" >tap
	printf '#!/bin/sh\ncat %q; exit %s\n' "$PWD/tap" "${3:-0}" >job
	chmod +x job
	run "$ROOT/tools/run-tests" --logs "$PWD" "$PWD/job"
	expect_eq "${stdout##*$'\n'}" "$1" "the totals of '$2'"
	[[ $1 == *' 0 failed'* ]] || expect_eq "$status" 1 'the status'
}

test_the_runner_counts_the_innermost_results() {
	expect_totals '1 passed, 0 failed, 1 skipped' '1..2\nok 1 a\nok 2 b # SKIP why\n'
	expect_totals '2 passed, 0 failed' '1..1\n# ok 1 a\n# ok 2 b\nok 1 both\n'
	expect_totals '1 passed, 1 failed' '1..1\n# ok 1 a\n# not ok 2 b\nnot ok 1 both\n' 1
	expect_totals '1 passed, 1 failed' '1..1\n# ok 1 a\nnot ok 1 crashed\n' 1
}

test_the_runner_fails_a_bad_status_a_short_plan_and_silence() {
	expect_totals '1 passed, 1 failed' '1..1\nok 1 a\n' 125
	expect_totals '1 passed, 1 failed' '1..2\nok 1 a\n'
	expect_totals '0 passed, 1 failed' ''
}

tap_main "$@"
