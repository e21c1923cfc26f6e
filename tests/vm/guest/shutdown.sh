#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: shutdown.sh poweroff|reboot|sleep
#
# Leave the file "data" dirty in two caches of /dev/vda, one on the other, and stop the machine. A
# third cache is clean, and its origin is dead: the machine cannot stop if it is sent anything.

set -eu
options='10 mode writeback dirty_ratio 100 dirty_background_ratio 100 dirty_expire_ms 600000'
options+=' flush_target_ms 0'

dmsetup create lower --table "0 2048 mlcache /dev/vda 8192 $options"
dd if=data of=/dev/mapper/lower bs=512k count=1 oflag=direct status=none
dmsetup create upper --table "0 2048 mlcache /dev/mapper/lower 8192 $options"
dd if=data of=/dev/mapper/upper bs=512k skip=1 seek=1 oflag=direct status=none
for file in /sys/block/dm-{0,1}/mlcache/stats/dirty_pages; do
	(($(<"$file") == 128)) || { echo "$file is $(<"$file"), not 128" >&2 && exit 1; }
done

# shellcheck source=tests/selftests/lib/origin.sh
. "$MLCACHE_ROOT/tests/selftests/lib/origin.sh"
add_slow_disk slow ssd
dmsetup create clean --table "0 2048 mlcache /dev/slow 8192 $options"
dd if=data of=/dev/mapper/clean bs=4k count=1 oflag=direct conv=fsync status=none
slow_put hung 1

if [[ $1 == sleep ]]; then
	echo 0 >/sys/power/sync_on_suspend
	echo deep >/sys/power/mem_sleep
	echo mem >/sys/power/state
else
	busybox "$1" -nf
fi
exit 1
