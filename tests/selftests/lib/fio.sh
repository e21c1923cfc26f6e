# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# fio with verify. Each pass writes its own pattern, which includes the request's offset, so that stale
# and misplaced data both fail. fio is slow to start, so one run takes many passes.

# fio_pass NAME [OPTION...]: print a pass for a job file. Every other one verifies as it goes, when
# much is still cached; the rest verify at their end, when most is not.
fio_pass() {
	printf '%s\n' "[$1]" stonewall "verify_pattern=%o\"$1\"" "randseed=$((++fio_passes + ${SEED:-0}))" \
		"${@:2}"
	((fio_passes % 2)) || echo verify_backlog=24
}

# fio_verify DEVICE JOBS KIB: run the passes on stdin. Each job has KIB KiB of the device, and a
# sector, so that neighbours share a page.
fio_verify() {
	local bytes=$(($3 * 1024 + 512))

	cat >passes.fio
	cat - passes.fio >job.fio <<-END
		[global]
		filename=$1
		numjobs=$2
		size=$bytes
		offset_increment=$bytes
		thread
		direct=1
		ioengine=libaio
		iodepth=8
		rw=randrw
		rwmixwrite=70
		bssplit=512/25:1536/15:4k/25:12800/20:64k/10:260k/3:1m/2
		verify=pattern
		verify_fatal=1
		verify_state_save=0
		group_reporting
		gtod_reduce=1
	END
	fio --minimal --output=fio.out job.fio || fail "fio failed"
}
