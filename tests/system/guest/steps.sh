#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What the guest of tests/system/ does, one function a boot. /root/step names the function.

# The data disk, by a name that needs udev.
origin() {
	echo "/dev/$(udevadm info --query=symlink /dev/vdb | grep -om1 'disk/by-path/[^ ]*' | head -n 1)"
}

json() {
	mlcache stat "$1" --json | grep -oP "\"$2\":\"?\K[^\",}]*"
}

configure_a_cache() {
	depmod
	mkfs.ext4 -q -L data /dev/vdb
	mkdir -p /etc/mlcache /srv/data
	printf '%s\n' "origin = $(origin)" 'size = 2M' 'mode = writeback' 'policy = forecast' \
		'dirty_expire_ms = 60000' 'model = /var/lib/data.model' >/etc/mlcache/my-data.conf
	printf '%s\n' 'origin = /dev/absent' 'size = lots' >/etc/mlcache/broken.conf
	echo '/dev/mapper/my-data /srv/data ext4 defaults 0 2' >>/etc/fstab
}

the_cache_is_up_without_a_model() {
	[[ $(findmnt -no SOURCE /srv/data) == /dev/mapper/my-data ]]
	[[ $(json my-data mode) == writeback && $(json my-data model) == none ]]
	journalctl -b -u 'mlcache@my\x2ddata' | grep 'starts without its model'
	systemctl is-failed mlcache@broken
	journalctl -b -u mlcache@broken | grep "/etc/mlcache/broken.conf:2: size 'lots'"
	udevadm settle
	[[ $(realpath /dev/disk/by-label/data) == "$(realpath /dev/mapper/my-data)" ]]

	# Nothing here syncs: the shutdown must do that.
	head -c 8M /dev/urandom >/root/data
	dd if=/root/data of=/srv/data/file bs=64k oflag=direct
	for _ in 1 2 3; do
		dd if=/srv/data/file of=/dev/null bs=64k iflag=direct count=48
		dd if=/srv/data/file of=/dev/null bs=64k iflag=direct count=8
	done
}

the_cache_is_back_with_its_model() {
	local saved

	[[ $(findmnt -no SOURCE /srv/data) == /dev/mapper/my-data ]]
	cmp /root/data /srv/data/file
	saved=$(mlcache model show /var/lib/data.model | sed -n 's/^crc32: //p')
	[[ $(json my-data model) == "forecast crc32=$saved "* ]]
	journalctl -b -1 -o cat | grep -E 'Unmounted.*/srv/data|Stopp.*Block cache my-data' >/root/order
	[[ $(cut -d ' ' -f 1 /root/order | xargs) == 'Unmounted Stopping Stopped' ]]

	# By hand too, and now with udev making and removing the node.
	umount /srv/data
	systemctl stop 'mlcache@my\x2ddata'
	[[ ! -e /dev/mapper/my-data ]]
	e2fsck -fn /dev/vdb
	systemctl start srv-data.mount
	[[ -L /dev/mapper/my-data ]]
	cmp /root/data /srv/data/file
}

install_the_packages() {
	[[ $(findmnt -t 9p) == '' ]]
	dpkg -i /root/debs/*.deb || { cat /var/lib/dkms/mlcache/*/build/make.log && false; }
	dkms status | grep '^mlcache.*installed'
	modinfo -n dm-mlcache | grep /updates/dkms/
	modprobe dm-cache-mlcache
}

# readme_block N: print the Nth block of commands after the README's "As root:".
readme_block() {
	awk -v wanted="$1" '/As root:$/ { found = 1 }
		found && /^    / { block += !inside; inside = 1; if (block == wanted) print; next }
		{ inside = 0 }' /root/README.md
}

keep_busy() {
	while [[ -e /run/busy ]]; do
		dd if=/dev/mapper/fast of=/dev/null bs=64k count=64 iflag=direct status=none
	done
}

# follow_the_readme N: as typed, but for the length of a recording, and with I/O to record.
follow_the_readme() {
	local lines line

	mapfile -t lines < <(readme_block "$1" | sed 's/--seconds 600/--seconds 10/')
	((${#lines[@]} > 2))
	for line in "${lines[@]}"; do
		if [[ $line == *--seconds* ]]; then
			touch /run/busy
			keep_busy &
		fi
		eval "$line"
		rm -f /run/busy
		wait
	done
}

use_the_packages() {
	cd /root
	follow_the_readme 1
	e2fsck -fn /dev/vdb
	mlcache create fast /dev/vdb --size 64M
	follow_the_readme 2
	[[ $(json fast model) == 'svm-lru crc32='* ]]
	mlcache remove fast
	follow_the_readme 3
	[[ $(xargs <predicted) == '1 1 -1 -1' ]]

	# shellcheck disable=SC2046 # several flags
	gcc -o example /usr/share/doc/libmlcache-dev/examples/*.c $(pkgconf --cflags --libs mlcache)
	./example
}

purge_the_packages() {
	dpkg --purge mlcache mlcache-dkms libmlcache-dev libmlcache0
	[[ $(find /usr /etc /var/lib/dkms -name '*mlcache*') == '' ]]
}

set -eux -o pipefail
trap 'journalctl -b --no-pager -n 25' ERR
"$(</root/step)"
cp /root/step /root/passed
