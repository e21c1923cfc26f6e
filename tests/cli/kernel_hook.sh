#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The warning when a kernel without the plug-in is installed. tests/system/ has it with real LVM.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

# stand_in PROGRAM SCRIPT
stand_in() {
	printf '#!/bin/sh\n%s\n' "$2" >"$1"
	chmod +x "$1"
}

# A machine on which only Linux 6.12.0 has the plug-in, with one volume of LVM's and one of its own.
# shellcheck disable=SC2016 # for the scripts
set_up() {
	PATH=$PWD:$PATH
	stand_in modinfo '[ "$2" = 6.12.0 ]'
	stand_in lvs 'echo "  vg/data "'
	stand_in dmsetup 'case $* in
		table*) printf "%s: 0 8 cache 1:1 1:2 1:3 64 1 writeback %s 0\n" \
			vg-data mlcache own mlcache other smq ;;
		*vg-data) echo LVM ;;
		esac'
}

hook() {
	expect_status 0 "$ROOT/tools/packaging/kernel-hook.sh" "$1" "/boot/vmlinuz-$1"
	expect_eq "$stdout" '' 'standard output, which debconf reads,'
}

test_each_volume_on_our_policy_is_named_once_with_its_remedy() {
	set_up
	hook 99.0.0
	expect_match "$stderr" 'WARNING: under Linux 99.0.0, .* WILL NOT ACTIVATE'
	expect_eq "$(grep -oP '^    \K(lvchange .*|dmsetup reload \S+)' <<<"$stderr")" \
		$'lvchange --cachepolicy smq vg/data\ndmsetup reload own'
}

test_it_is_silent_with_the_plug_in_or_without_such_volumes() {
	set_up
	hook 6.12.0
	expect_eq "$stderr" ''
	stand_in lvs 'echo "not found" >&2; exit 127'
	stand_in dmsetup 'echo "No devices found"'
	hook 99.0.0
	expect_eq "$stderr" ''
}

tap_main "$@"
