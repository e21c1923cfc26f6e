#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Configured caches under systemd and udev, as "make install" leaves them, across reboots.

# shellcheck source=tests/system/lib.sh
. "$(dirname "$0")/lib.sh"

# Debian 13 on the latest kernel. Its package would take minutes to install, so copy what is needed.
installed_system() {
	local kernel_dir release

	new_system trixie
	KERNEL=latest
	kernel_dir=$("$ROOT/tools/kernel" "$KERNEL")
	release=$(<"$kernel_dir/release")
	{
		modprobe -C /dev/null -d "$kernel_dir" -S "$release" -a -D dm-cache dm-crypt raid1 xts \
			autofs4 | awk '$1 == "insmod" { print $2 }'
		printf '%s\n' "$kernel_dir/lib/modules/$release"/modules.{order,builtin,builtin.modinfo}
	} | sed "s|^$kernel_dir/*||" | sort -u | tar -cf - -C "$kernel_dir" -T - | tar -xf - -C payload
	MAKEFLAGS='' make -s -C "$ROOT" install DESTDIR="$PWD/payload" KDIR="$kernel_dir/build" \
		MODULES_FROM="build/kmod/$KERNEL"
	depmod -b payload "$release"
}

test_configured_caches_come_back_after_a_reboot_and_stop_in_order() {
	installed_system
	boot 'configure_a_cache configure_stacks'
	boot 'the_cache_is_up_without_a_model the_stacks_are_up'
	boot 'the_cache_is_back_with_its_model the_stacks_came_down_from_the_top'
}

tap_main "$@"
