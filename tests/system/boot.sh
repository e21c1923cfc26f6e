#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A configured cache under systemd, as "make install" leaves it, across reboots.

# shellcheck source=tests/system/lib.sh
. "$(dirname "$0")/lib.sh"

test_a_configured_cache_comes_back_with_its_model_after_a_reboot() {
	new_system
	MAKEFLAGS='' make -s -C "$ROOT" install DESTDIR="$PWD/payload" \
		KDIR="$("$ROOT/tools/kernel" "$KERNEL")/build" MODULES_FROM="build/kmod/$KERNEL"
	boot configure_a_cache
	boot the_cache_is_up_without_a_model
	boot the_cache_is_back_with_its_model
}

tap_main "$@"
