# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Each cache that tools/bench/device measures, with its media in RAM.
#
# make_cache TARGET ORIGIN MIB MODE [CHUNK-KIB] leaves the device in ${DEVICE[TARGET]}. The chunk is
# dm-cache's unit of caching. hits_and_misses TARGET prints the target's own counters.

declare -A DEVICE=() BCACHE=()
next_ram=0

load_peers() {
	modprobe brd rd_nr=32 rd_size=$((256 << 10))
	modprobe -a dm-cache dm-cache-smq dm-writecache bcache nd_e820 nd_pmem
	modprobe null_blk nr_devices=0
	modprobe configfs
	mount -t configfs none /sys/kernel/config
	if [[ $RAPIDDISK ]]; then
		insmod "$RAPIDDISK/rapiddisk.ko" rd_nr=1 rd_size=$((256 << 10))
		insmod "$RAPIDDISK/rapiddisk-cache.ko"
	fi
}

# await COMMAND...: wait up to two minutes for it to succeed.
await() {
	local deadline=$((SECONDS + 120))

	until "$@"; do
		((SECONDS < deadline)) || { echo "still not true: $*" >&2 && return 1; }
		sleep 0.5
	done
}

# Set $RAM to an empty RAM disk of 256 MiB.
new_ram() {
	RAM=/dev/ram$((next_ram++))
}

# mapped TARGET SECTORS TABLE...
mapped() {
	dmsetup create "$1" --table "0 $2 ${*:3}"
	DEVICE[$1]=/dev/mapper/$1
}

make_dm_cache() {
	local metadata

	new_ram
	metadata=$RAM
	new_ram
	# It uses the whole of its cache device, which a partition can bound at no cost.
	resize_ram "$3"
	mapped dm-cache "$2" cache "$metadata" "$RAM" "$1" $(($5 * 2)) 2 metadata2 "$4" \
		smq 2 migration_threshold 1048576
}

make_bcache() {
	local dir bucket=128

	new_ram
	resize_ram "$2"
	# It refuses a cache of 512 buckets or fewer.
	while (($2 * 1024 / bucket <= 512)); do
		((bucket /= 2))
	done
	make-bcache --wipe-bcache --block 4k --bucket "${bucket}k" -C "$RAM" -B "$1" >/dev/null
	echo "$RAM" >/sys/fs/bcache/register
	echo "$1" >/sys/fs/bcache/register
	dir=/sys/dev/block/$(stat -Lc %Hr:%Lr "$1")/bcache
	await test -e "$dir/dev" -a -e "$dir/cache"
	echo "$3" >"$dir/cache_mode"
	echo 0 >"$dir/sequential_cutoff"
	echo 0 >"$dir/writeback_running"
	echo 0 >"$dir/cache/congested_read_threshold_us"
	echo 0 >"$dir/cache/congested_write_threshold_us"
	BCACHE[dir]=$dir
	DEVICE[bcache]=/dev/$(basename "$(realpath "$dir/dev")")
}

# resize_ram MIB: point $RAM at that much of it.
resize_ram() {
	addpart "$RAM" 1 0 $(($1 << 11))
	RAM=${RAM}p1
}

make_cache() {
	local sectors

	sectors=$(blockdev --getsz "$2")
	case $1 in
	linear) mapped linear "$sectors" linear "$2" 0 ;;
	mlcache)
		mapped mlcache "$sectors" mlcache "$2" $(($3 << 11)) \
			$((${#POLICY} ? 4 : 2)) mode "$4" ${POLICY:+policy "$POLICY"}
		;;
	dm-cache) make_dm_cache "$2" "$sectors" "$3" "$4" "${5:-32}" ;;
	bcache) make_bcache "$2" "$3" "$4" ;;
	writecache)
		dd if=/dev/zero of=/dev/pmem0 bs=4k count=1 oflag=direct status=none
		mapped writecache "$sectors" writecache p "$2" /dev/pmem0 4096 \
			4 high_watermark 100 low_watermark 99
		;;
	rapiddisk) mapped rapiddisk "$sectors" rapiddisk-cache "$2" /dev/rd0 $(($3 << 11)) 0 ;;
	esac
}

remove_cache() {
	local set

	if [[ $1 == bcache ]]; then
		set=$(realpath "${BCACHE[dir]}/cache")
		echo 1 >"$set/stop"
		[[ ! -e ${BCACHE[dir]}/stop ]] || echo 1 >"${BCACHE[dir]}/stop" || :
		await test ! -e "$set" -a ! -e "${BCACHE[dir]}"
	else
		dmsetup remove --retry "$1"
	fi
}

hits_and_misses() {
	local word

	[[ $1 == bcache ]] || read -rd '' -a word < <(dmsetup status "$1" | tr '/(),' '    ') || :
	case $1 in
	mlcache) echo $((word[10] + word[14])) $((word[12] + word[16])) ;;
	dm-cache) echo $((word[9] + word[11])) $((word[10] + word[12])) ;;
	writecache) echo $((word[10] + word[11])) $((word[9] - word[10] - word[11])) ;;
	rapiddisk) echo "${word[10]}" $((word[5] - word[10])) ;;
	bcache)
		# It adds to these totals every 13 seconds.
		sleep 14
		echo "$(<"${BCACHE[dir]}/stats_total/cache_hits")" \
			"$(<"${BCACHE[dir]}/stats_total/cache_misses")"
		;;
	esac
}

dm_cache_is_clean() {
	[[ $(dmsetup status dm-cache | cut -d' ' -f14) == 0 ]]
}

# Write all that is dirty to the origin, which for the peers takes more than a flush.
clean_cache() {
	local table

	case $1 in
	mlcache | writecache) dmsetup message "$1" 0 flush ;;
	dm-cache)
		table=$(dmsetup table dm-cache)
		dmsetup reload dm-cache --table "${table%smq*} cleaner 2 migration_threshold 1048576"
		dmsetup resume dm-cache
		await dm_cache_is_clean
		;;
	bcache)
		echo 0 >"${BCACHE[dir]}/writeback_percent"
		echo 0 >"${BCACHE[dir]}/writeback_delay"
		echo 1 >"${BCACHE[dir]}/writeback_running"
		await grep -qx clean "${BCACHE[dir]}/state"
		;;
	esac
}
