#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: zz-mlcache RELEASE
#
# Runs when a kernel is installed, after DKMS. A dm-cache volume cannot be activated without its
# policy, so warn now if one uses ours and this kernel has no plug-in. This never fails, as that
# would leave the kernel's package half installed.

release=${1:?usage: $0 RELEASE}
export LVM_SUPPRESS_FD_WARNINGS=1 LC_ALL=C

# LVM also knows the volumes that are not active.
lvm_remedies() {
	lvs --noheadings -o lv_full_name --select 'segtype = cache && cache_policy = mlcache' |
		sed 's/^ */    lvchange --cachepolicy smq /; s/ *$//'
}

other_remedies() {
	dmsetup table --target cache | sed -n 's/^\(.*\): .* mlcache [0-9].*/\1/p' | while read -r name; do
		[ "$(dmsetup info -c --noheadings -o subsystem -- "$name")" = LVM ] ||
			echo "    dmsetup reload $name    (with \"smq 0\" as the policy, and then resume it)"
	done
}

modinfo -k "$release" dm-cache-mlcache >/dev/null 2>&1 && exit 0
remedies=$({ lvm_remedies; other_remedies; } </dev/null 2>/dev/null)
[ "$remedies" ] || exit 0

cat >&2 <<END

********************************************************************************
WARNING: under Linux $release, volumes that use
the cache policy "mlcache" WILL NOT ACTIVATE, and the system may not boot.

That kernel has no dm-cache-mlcache.ko. DKMS builds it for Linux @PLUGIN_OLDEST@ to @PLUGIN_NEWEST@
only, and only once the kernel's headers are installed. Before you boot this
kernel, make the volumes safe. They can stay in use, and keep what is cached:

$remedies
********************************************************************************

END
exit 0
