#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The packages that "make deb" has built.

# shellcheck source=tests/system/lib.sh
. "$(dirname "$0")/lib.sh"

test_lintian_finds_no_errors() {
	lintian --fail-on error "$ROOT"/build/deb/*.changes
}

# install_on RELEASE
install_on() {
	new_system "$1"
	mkdir payload/root/debs
	cp "$ROOT"/build/deb/*.deb payload/root/debs/
	boot install_the_packages 5400
	cp "$ROOT/README.md" payload/root/
}

test_on_debian_13_they_install_work_survive_a_new_kernel_and_purge() {
	install_on trixie
	boot 'use_the_packages put_a_volume_on_our_policy'
	mkdir payload/root/latest
	cp "$SYSTEM"/latest/*.deb payload/root/latest/
	boot install_the_latest_kernel 5400
	KERNEL=latest
	boot 'the_volume_is_back_on_the_latest_kernel purge_the_packages'
}

test_on_debian_12_they_install_work_and_purge() {
	grep -qx VERSION_CODENAME=bookworm /etc/os-release || skip 'needs packages built on Debian 12'
	install_on bookworm
	boot 'use_the_packages purge_the_packages'
}

tap_main "$@"
