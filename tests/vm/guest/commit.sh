#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: commit.sh SEED
#
# The guest of tests/vm/kill.sh. Recover the file systems and say how many commits each holds. When
# the host has checked them, go on committing until killed.

set -eu -o pipefail
RANDOM=$1
FILE_SYSTEMS=(ext4 xfs btrfs)
DISKS=(/dev/vd{a,b,c})

SCHEMA='CREATE TABLE IF NOT EXISTS commits (number INTEGER PRIMARY KEY);
	CREATE TABLE IF NOT EXISTS ballast (id INTEGER PRIMARY KEY, number, data);
	CREATE INDEX IF NOT EXISTS by_number ON ballast (number);'

# pick VARIABLE CHOICE...
pick() {
	local choice=$((RANDOM % ($# - 1) + 2))

	printf -v "$1" %s "${!choice}"
}

create_caches() {
	local i mode size tables='' policies policy

	for i in "${!DISKS[@]}"; do
		pick mode writeback{,,,,,} writethrough writearound
		pick size 64 1024 16384
		tables+="${FILE_SYSTEMS[i]},,$i,,0 655360 mlcache ${DISKS[i]} $size 2 mode $mode;"
	done
	dmsetup create --concise "${tables%;}"
	for i in "${!DISKS[@]}"; do
		policies=$(<"/sys/block/dm-$i/mlcache/policy")
		# shellcheck disable=SC2086 # one word a policy
		pick policy ${policies//[][]/}
		echo "$policy" >"/sys/block/dm-$i/mlcache/policy"
	done
}

# recover NAME: a transaction must be there whole, and so must all those before it.
recover() {
	busybox mount -t "$1" "/dev/mapper/$1" "/run/$1"
	sqlite3 -bail "/run/$1/db" "$SCHEMA" "
		SELECT 'damaged $1 ' || integrity_check FROM pragma_integrity_check
			WHERE integrity_check != 'ok';
		SELECT iif(count(*) = max(number) AND count(*) = (SELECT max(number) FROM ballast)
			OR count(*) = 0, 'found', 'gaps') || ' $1 ' || count(*) FROM commits;"
	busybox umount "/run/$1"
}

# transactions NAME JOURNAL-MODE: files that are never synced keep the file system busy meanwhile.
transactions() {
	printf '%s\n' '.output /dev/null' "PRAGMA journal_mode = $2;" \
		'PRAGMA synchronous = EXTRA; PRAGMA wal_autocheckpoint = 20;' .output
	while :; do
		echo "BEGIN; INSERT INTO commits VALUES (NULL); REPLACE INTO ballast VALUES" \
			"($((RANDOM % 40)), last_insert_rowid(), randomblob($((RANDOM % 9000))));" \
			"COMMIT; SELECT 'committed $1 ' || max(number) FROM commits;"
		echo "SELECT 1 WHERE writefile('/run/$1/file$((RANDOM % 50))', randomblob($RANDOM)) < 0;"
	done
}

# commit NAME JOURNAL-MODE MOUNT-OPTIONS
commit() {
	busybox mount -t "$1" -o "$3" "/dev/mapper/$1" "/run/$1"
	transactions "$1" "$2" | sqlite3 -bail "/run/$1/db"
}

# One of them is for an instruction that the processor may lack.
for module in "modules/$MLCACHE_KERNEL"/*.ko; do
	busybox insmod "$module" 2>/dev/null || :
done
create_caches
busybox mkdir "${FILE_SYSTEMS[@]/#//run/}"
jobs=()
for name in "${FILE_SYSTEMS[@]}"; do
	recover "$name" &
	jobs+=($!)
done
for job in "${jobs[@]}"; do
	wait "$job"
done
for name in "${FILE_SYSTEMS[@]}"; do
	dmsetup message "$name" 0 flush
done
echo recovered
read -r _

for name in "${FILE_SYSTEMS[@]}"; do
	pick journal WAL DELETE
	pick options discard nodiscard
	# shellcheck disable=SC2154 # set by pick
	commit "$name" "$journal" "$options" &
done
wait -n
