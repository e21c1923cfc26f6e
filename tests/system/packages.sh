#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The packages that "make deb" has built.

# shellcheck source=tests/system/lib.sh
. "$(dirname "$0")/lib.sh"

test_lintian_finds_no_errors() {
	lintian --fail-on error "$ROOT"/build/deb/*.changes
}

test_the_packages_install_work_and_purge_without_a_checkout() {
	new_system
	mkdir payload/root/debs
	cp "$ROOT"/build/deb/*.deb payload/root/debs/
	boot install_the_packages 5400
	cp "$ROOT/README.md" payload/root/
	boot use_the_packages
	boot purge_the_packages
}

tap_main "$@"
