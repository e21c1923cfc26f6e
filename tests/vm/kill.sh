#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Kill QEMU at a random moment while SQLite commits on ext4, XFS and btrfs, each on a cache of its
# own. The next boot must find every acknowledged commit, and the file systems' checkers no fault.
#
# KILLS says how many times (1) and CPUS on how many processors (1). MLCACHE_KILL_MODULE names
# another build of the module.

# shellcheck source=tests/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"

FILE_SYSTEMS=(ext4 xfs btrfs)
MOST_COMMITS=100
LONGEST_DELAY_MS=200

declare -A acknowledged=([ext4]=0 [xfs]=0 [btrfs]=0)

make_disks() {
	truncate -s 320M "${FILE_SYSTEMS[@]}"
	mkfs.ext4 -q -b 4096 -E lazy_itable_init=0,lazy_journal_init=0 ext4
	mkfs.xfs -q xfs
	mkfs.btrfs -q btrfs
}

# copy_modules KERNEL: without BTF and the table for ftrace they load in a third of the time.
copy_modules() {
	local dir file count=10

	dir=$("$ROOT/tools/kernel" "$1")
	mkdir -p "modules/$1"
	for file in $(modprobe -C /dev/null -d "$dir" -S "$(<"$dir/release")" -a -D \
		"${FILE_SYSTEMS[@]}" | awk '$1 == "insmod" && !seen[$2]++ { print $2 }'); do
		objcopy -R .BTF -R __mcount_loc "$file" "modules/$1/$((count++)).ko"
	done
}

# The guest has replayed the journals and unmounted, and is waiting.
check_disks() {
	expect_status 0 e2fsck -fn ext4
	expect_status 0 xfs_repair -nf xfs
	expect_status 0 btrfs check --readonly --check-data-csum btrfs
}

# Read a line of the guest's, which is "WORD FILE-SYSTEM NUMBER" or just a word, into $word.
listen() {
	local name number

	read -r -u "$from_guest" word name number || return
	case $word in
	found)
		((number >= acknowledged[$name])) ||
			fail "COMMITS LOST on $name: $number are left of ${acknowledged[$name]}"
		;;
	committed) acknowledged[$name]=$number committing[$name]=1 ;;
	recovered) ;;
	*) fail "the guest says: $word $name $number" ;;
	esac
}

guest_ended() {
	wait "$guest" || :
	fail "the guest ended: $(<errors)"$'\n'"$(tail -n 20 console)"
}

# boot ROUND
boot() {
	word=''
	start_guest --kernel "${KERNELS[$1 % ${#KERNELS[@]}]}" --mem 256M --cpus "${CPUS:-1}" \
		${MLCACHE_KILL_MODULE:+--module "$MLCACHE_KILL_MODULE"} \
		--disk ext4 --disk xfs --disk btrfs -- "$GUEST/commit.sh" $((SEED + $1))
	until [[ $word == recovered ]]; do
		listen || guest_ended
	done
	check_disks
}

load_and_kill() {
	local -A committing=()
	local more=$((RANDOM % MOST_COMMITS))

	echo go >&"$to_guest"
	until ((${#committing[@]} == ${#FILE_SYSTEMS[@]} && !more--)); do
		listen || guest_ended
	done
	sleep "$((RANDOM % LONGEST_DELAY_MS))e-3"
	pull_plug
	while listen; do :; done
	exec {from_guest}<&-
}

test_killed_guests_lose_no_commit_and_damage_no_file_system() {
	local round name commits=''

	RANDOM=$SEED
	note "seed $SEED"
	make_disks
	for name in "${KERNELS[@]}"; do
		copy_modules "$name"
	done
	defer stop_guest
	for ((round = 0; round < ${KILLS:-1}; round++)); do
		echo "boot $round"
		boot "$round"
		load_and_kill
	done
	boot "$round"
	pull_plug

	for name in "${FILE_SYSTEMS[@]}"; do
		commits+=", ${acknowledged[$name]} on $name"
	done
	note "killed guests: $round; commits acknowledged and kept:${commits#,}"
}

tap_main "$@"
