#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Configuration files, and the systemd units that are made from them.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

SAMPLE=$DATA/cache.v1.conf

# refused LINE TEXT: a sound file with LINE added as its third is refused, at that line.
refused() {
	printf '%s\n' 'origin = /dev/mapper/slow' 'size = 1M' "$1" 'mode = writeback' >c.conf
	expect_failure 1 "c.conf:3: $2" mlcache check c.conf
}

generate() {
	mkdir -p units
	MLCACHE_PROGRAM=mlcache MLCACHE_CONFIG_DIR=$PWD "$ROOT/tools/packaging/mlcache-generator.sh" units
}

test_version_1_means_what_it_always_did() {
	expect_eq "$(mlcache check "$SAMPLE")" 'version=1
origin=/dev/disk/by-id/ata-Disk_42-part1
read_only=no
model=/var/lib/my models/db.model
size=1610612736
mode=writeback
policy=mlclock
shards=4
dirty_ratio=40
learning_rate=0.02'
}

test_the_installed_example_is_sound() {
	mlcache check "$ROOT/tools/packaging/example.conf"
}

test_encoding_line_ends_and_letter_case_change_nothing() {
	local file

	sed 's/$/\r/' "$SAMPLE" >crlf.conf
	sed '1s/^/\xef\xbb\xbf/; s/ = /\xc2\xa0= /' "$SAMPLE" >bom.conf
	iconv -t UTF-16 crlf.conf >utf16.conf
	sed '/\//!s/.*/\U&/; s/^origin/Origin/' "$SAMPLE" | head -c -1 >upper.conf
	for file in *.conf; do
		expect_eq "$(mlcache check "$file")" "$(mlcache check "$SAMPLE")" "$file"
	done
}

test_each_mistake_is_reported_with_its_line() {
	refused 'policy lru' 'expected KEY = VALUE'
	refused 'policy = # none' 'policy has no value'
	refused 'policy = best' "unknown policy 'best'"
	refused 'polcy = lru' "unknown setting 'polcy'"
	refused 'Size = 2M' 'Size is given twice'
	refused 'origin = /dev/sdb' 'origin is given twice'
	refused 'dirty_ratio = 101' "dirty_ratio '101' is not"
	refused 'dirty_ratio = 0,5' "dirty_ratio '0,5' is not"
	refused 'read_only = maybe' 'read_only must be yes or no'
	refused 'model = "a b' 'the quotes'
	refused 'version = 2' "unknown version '2'"
	refused "model = $(printf '%02000d' 0)" ''
}

test_a_missing_key_or_file_is_named() {
	echo 'size = 1M' >c.conf
	expect_failure 1 "c.conf: there is no line 'origin" mlcache start c.conf
	echo 'origin = /dev/mapper/slow' >c.conf
	expect_failure 1 "c.conf: there is no line 'size" mlcache start c.conf
	expect_failure 1 "/etc/mlcache/absent-$$.conf" mlcache start "absent-$$"
}

test_the_model_lies_beside_the_file_unless_it_says_otherwise() {
	printf '%s\n' 'origin = /dev/sdb' 'size = 1M' 'policy = svm-lru' >db.conf
	expect_status 0 mlcache check "$PWD/db.conf"
	expect_contains "$stdout" "model=$PWD/db.svm-lru.model"
	expect_contains "$stderr" '/dev/sdb may be another disk'
	echo 'model = models/a#1' >>db.conf
	expect_contains "$(mlcache check "$PWD/db.conf")" "model=$PWD/models/a#1"
}

test_a_unit_waits_for_its_origin_and_its_model_and_is_needed_by_its_device() {
	local unit='mlcache@my\x2ddb.service'

	cp "$SAMPLE" my-db.conf
	generate
	[[ -L units/sysinit.target.wants/$unit && -L 'units/dev-mapper-my\x2ddb.device.requires'/$unit ]] ||
		fail "a link is missing"
	expect_eq "$(tail -n +3 "units/$unit.d/origin.conf")" \
		'Requires=dev-disk-by\x2did-ata\x2dDisk_42\x2dpart1.device
After=dev-disk-by\x2did-ata\x2dDisk_42\x2dpart1.device
After=blockdev@dev-disk-by\x2did-ata\x2dDisk_42\x2dpart1.target
After=var-lib-my\x20models.mount
After=var-lib.mount
After=var.mount'
}

# expect_device ORIGIN UNIT
expect_device() {
	printf '%s\n' "origin = $1" 'size = 1M' >c.conf
	generate
	expect_eq "$(grep ^Requires= units/mlcache@c.service.d/origin.conf)" "Requires=$2.device"
}

test_a_tag_has_the_unit_wait_for_the_link_that_udev_makes() {
	local uuid=0a1b2c3d-4e5f-4a6b-8c7d-9e0f1a2b3c4d

	expect_device "uuid=\"${uuid^^}\"" "dev-disk-by\\x2duuid-${uuid//-/\\x2d}"
	expect_device UUID=ab12-cd34 'dev-disk-by\x2duuid-AB12\x2dCD34'
	expect_device PARTUUID=AB12CD34-01 'dev-disk-by\x2dpartuuid-ab12cd34\x2d01'
	expect_device 'LABEL=a/é b' 'dev-disk-by\x2dlabel-a\x5cx2f\xc3\xa9\x5cx20b'
	printf '%s\n' 'size = 1M' 'origin = UUID=""' >c.conf
	expect_failure 1 "c.conf:2: origin 'UUID=\"\"' is not" mlcache check c.conf
}

test_a_unit_comes_before_the_mounts_of_its_partitions() {
	printf '%s\n' 'origin = /dev/sdb' 'size = 1M' 'partitions = yes' >c.conf
	printf '/dev/mapper/%s ext4 defaults 0 0\n' 'c-part2 /a' 'cc-part1 /b' >fstab
	LIBMOUNT_FSTAB=$PWD/fstab generate
	expect_eq "$(grep -E '^(Wants|Before)=' units/mlcache@c.service.d/origin.conf | xargs -d '\n')" \
		'Wants=blockdev@dev-mapper-c\x2dpart2.target Before=blockdev@dev-mapper-c\x2dpart2.target'
}

test_a_broken_file_gets_a_unit_to_fail_in_and_does_not_stop_the_others() {
	generate
	expect_eq "$(ls units)" ''
	echo nonsense >a.conf
	cp "$SAMPLE" b.conf
	generate
	expect_eq "$(echo units/sysinit.target.wants/* units/*.d | sed 's|[^ ]*/||g')" \
		'mlcache@a.service mlcache@b.service mlcache@b.service.d'
}

tap_main "$@"
