# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The steps of tests/system/packages.sh.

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
	cd /root || return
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

HOOK=/etc/kernel/postinst.d/zz-mlcache

# The policy's name in the table that the kernel runs.
expect_policy() {
	[[ $(dmsetup table vg-data) == *" $1 "* ]]
}

put_a_volume_on_our_policy() {
	wipefs -a /dev/vdb
	vgcreate vg /dev/vdb /dev/vdc
	lvcreate -y -L 128M -n data vg /dev/vdb
	lvcreate -y --type cache-pool -L 32M -n fast vg /dev/vdc
	lvconvert -y --type cache --cachepool fast --cachemode writeback --cachepolicy mlcache vg/data
	expect_policy mlcache
	mkfs.ext4 -q /dev/vg/data
	mkdir /srv/volume
	echo '/dev/vg/data /srv/volume ext4 defaults 0 2' >>/etc/fstab
	mount /srv/volume
	head -c 8M /dev/urandom >/root/data
	dd if=/root/data of=/srv/volume/file bs=16k oflag=direct
	dd if=/srv/volume/file of=/dev/null bs=16k iflag=direct
	(($(lvs --noheadings -o cache_used_blocks vg/data) > 0))
}

# Without its headers the kernel gets no plug-in, as one beyond the plug-in's range does not.
install_the_latest_kernel() {
	local packages release

	[[ $(uname -r) == 6.12.* ]]
	mapfile -t packages < <(find /root/latest -name '*.deb' ! -name 'linux-headers-*')
	# The image cannot be unpacked until this one is set up.
	find /root/latest -name 'linux-base_*.deb' -exec dpkg -i {} +
	dpkg -i "${packages[@]}" 2>&1 | tee /root/log
	grep 'WILL NOT ACTIVATE' /root/log
	grep -x '    lvchange --cachepolicy smq vg/data' /root/log

	dpkg -i /root/latest/linux-headers-*.deb
	release=$(linux-version list | linux-version sort | tail -n 1)
	[[ $release != "$(uname -r)" && $("$HOOK" "$release" 2>&1) == '' ]]
	echo "$release" >/root/release
}

the_volume_is_back_on_the_latest_kernel() {
	local remedy

	[[ $(uname -r) == "$(</root/release)" ]]
	expect_policy mlcache
	(($(lvs --noheadings -o cache_used_blocks vg/data) > 0))
	cmp /root/data /srv/volume/file

	# A volume that is not active gets the warning too, and the command in it works.
	umount /srv/volume
	lvchange -an vg/data
	remedy=$("$HOOK" 99.0 2>&1 | grep lvchange)
	$remedy
	[[ $("$HOOK" 99.0 2>&1) == '' ]]
	lvchange -ay vg/data
	expect_policy smq
	mount /srv/volume
	cmp /root/data /srv/volume/file
}

purge_the_packages() {
	dpkg --purge mlcache mlcache-dkms mlcache-libsvm libmlcache-dev libmlcache0
	[[ $(find /usr /etc /var/lib/dkms -name '*mlcache*') == '' ]]
}
