#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The README's first two commands, on systems that have nothing, so that a missing package shows.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

test_make_demo_and_make_test_work_on_a_new_debian_12() {
	"$ROOT/tools/fresh-debian" bookworm 'make demo' 'make test'
}

test_make_demo_and_make_test_work_on_a_new_debian_13() {
	"$ROOT/tools/fresh-debian" trixie 'make demo' 'make test'
}

tap_main "$@"
