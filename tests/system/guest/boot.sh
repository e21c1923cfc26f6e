# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The steps of tests/system/boot.sh.

# The data disk, by a name that needs udev.
origin() {
	echo "/dev/$(udevadm info --query=symlink /dev/vdb | grep -om1 'disk/by-path/[^ ]*' | head -n 1)"
}

configure_a_cache() {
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

# Three stacks: a cache on an md array, named by its label; two caches on LUKS; and a disk with
# partitions, one of which holds a volume group.
configure_stacks() {
	sfdisk -q /dev/vdc <<<$'label: gpt\n,32M\n,64M\n,'
	udevadm settle
	mdadm --create /dev/md0 --run --level=1 --raid-devices=2 /dev/vdc1 missing
	mdadm --detail --scan >>/etc/mdadm/mdadm.conf
	mkfs.ext4 -q -L 'on md' /dev/md0
	printf '%s\n' 'origin = LABEL="on md"' 'size = 1M' >/etc/mlcache/array.conf

	head -c 32 /dev/urandom >/root/key
	cryptsetup luksFormat -q --pbkdf pbkdf2 --pbkdf-force-iterations 1000 /dev/vdc2 /root/key
	cryptsetup open --key-file /root/key /dev/vdc2 secret
	mkfs.ext4 -q -L secret /dev/mapper/secret
	cryptsetup close secret
	echo 'secret /dev/vdc2 /root/key luks' >>/etc/crypttab
	printf '%s\n' 'origin = /dev/mapper/secret' 'size = 1M' 'mode = writeback' >/etc/mlcache/lower.conf
	printf '%s\n' 'origin = /dev/mapper/lower' 'size = 1M' 'mode = writeback' >/etc/mlcache/upper.conf

	sfdisk -q --no-reread --no-tell-kernel /dev/vdc3 <<<$'label: gpt\n,32M\n,'
	mlcache create disk /dev/vdc3 --size 1M
	mkfs.ext4 -q -L inner /dev/mapper/disk-part1
	vgcreate theirs /dev/mapper/disk-part2
	lvcreate -y -L 4M -n volume theirs
	vgchange -an theirs
	mlcache remove disk
	printf '%s\n' "origin = PARTUUID=$(blkid -o value -s PARTUUID /dev/vdc3)" 'size = 1M' \
		'partitions = yes' >/etc/mlcache/disk.conf

	printf '/dev/mapper/%s ext4 defaults 0 0\n' 'array /srv/array' 'upper /srv/secret' \
		'disk-part1 /srv/inner' >>/etc/fstab
}

# leads_to LINK NAME
leads_to() {
	[[ $(realpath -e "/dev/disk/$1") == "$(realpath "/dev/mapper/$2")" ]]
}

# comes_after UNIT OTHER
comes_after() {
	[[ " $(systemctl show -P After "$1" | tr -d '\\"') " == *" $2 "* ]]
}

the_stacks_are_up() {
	udevadm settle
	findmnt /srv/array
	findmnt /srv/secret
	findmnt /srv/inner
	[[ $(json array origin) == /dev/md0 ]]
	leads_to 'by-label/on\x20md' array
	leads_to by-label/secret upper
	leads_to by-label/inner disk-part1
	[[ $(vgs --noheadings -o vg_name) == *theirs* && ! -e /dev/mapper/theirs-volume ]]
	comes_after mlcache@lower blockdev@dev-mapper-secret.target
	comes_after mlcache@upper blockdev@dev-mapper-lower.target
	echo kept | tee /srv/{secret,inner}/file
}

# in_order REGEX...: each first appears in the last boot's journal after the one before it.
in_order() {
	local regex

	journalctl -b -1 -o cat >/root/journal
	for regex; do
		grep -nm1 -E "$regex" /root/journal | cut -d : -f 1
	done | sort -cn
}

the_stacks_came_down_from_the_top() {
	in_order 'Unmounted.*/srv/secret' 'Stopping.*Block cache upper' 'Stopped.*Block cache upper' \
		'Stopping.*Block cache lower' 'Stopped.*Block cache lower' 'Stopping.*Cryptography Setup'
	in_order 'Unmounted.*/srv/inner' 'Stopping.*Block cache disk' 'Stopped.*Block cache disk'
	[[ $(grep -E '(mlcache|cryptsetup)@.*Failed' /root/journal | grep -v mlcache@broken) == '' ]]
	[[ $(cat /srv/{secret,inner}/file) == $'kept\nkept' ]]
}
