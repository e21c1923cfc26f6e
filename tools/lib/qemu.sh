# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2054
# The machine that tools/vm boots, from the settings in its variables.

# Some hypervisors offer a /dev/kvm that cannot boot a stock kernel, so insist on the hardware's.
accelerator() {
	if [[ -r /dev/kvm && -w /dev/kvm ]] && grep -qwE 'vmx|svm' /proc/cpuinfo &&
		[[ -d /sys/module/kvm_intel || -d /sys/module/kvm_amd ]]; then
		echo kvm
	else
		echo tcg
	fi
}

# Print the files and links that are opened to start the programs that scripts use most.
busy_files() {
	local programs file

	mapfile -t programs < <(type -P bash sh cat cksum dd dmesg dmsetup grep mkdir mktemp rm timeout)
	echo etc/ld.so.cache lib lib64 bin sbin
	if [[ $userland ]]; then
		echo "${programs[@]#/}"
		(cd "$userland" && echo usr/lib/{,*/}ld-*.so.* usr/lib/*/lib{c,m,selinux,pcre2-8,tinfo}.so.*)
		return
	fi
	for file in "${programs[@]}" /usr/libexec/coreutils/libstdbuf.so \
		$(ldd "${programs[@]}" | grep -o '[[:space:]]/[^ ]*' | sort -u); do
		while file=$(realpath -m "${file%/*}")/${file##*/} && echo "${file#/}" && [[ -L $file ]]; do
			file=$(cd "${file%/*}" && realpath -ms "$(readlink "$file")")
		done
	done
}

# Print the module FILE, which a distribution may have compressed.
plain_module() {
	case $1 in
	*.xz) xz -dc "$1" ;;
	*.zst) zstd -dcq "$1" ;;
	*.gz) gzip -dc "$1" ;;
	*) cat "$1" ;;
	esac
}

# Enough to mount the host's root: busybox, and the drivers in the order to load them.
make_initramfs() {
	local busybox drivers file count=10

	mkdir -p root/{bin,modules}
	busy_files >root/busy-files
	busybox=$(PATH=${userland:+$userland/usr/bin:}$PATH type -P busybox)
	! ldd "$busybox" &>/dev/null || die "$busybox must be linked statically"
	cp "$busybox" root/bin/
	cp "$ROOT/tools/guest/initramfs" root/init
	drivers=$(modprobe -C /dev/null -d "$kernel_dir" -S "$(<"$kernel_dir/release")" -a -D \
		virtio_pci virtio_blk virtio_console 9pnet_virtio 9p overlay dm-mod) ||
		die "this kernel lacks a driver that the guest needs"
	awk '$1 == "insmod" && !seen[$2]++ { print $2 }' <<<"$drivers" | while read -r file; do
		plain_module "$file" >"root/modules/$count.ko"
		((count++))
	done
	(cd root && find . | cpio --quiet -o -H newc -R 0:0) >out/initramfs
}

# Sets $serial, the guest's name for its console.
add_machine() {
	if [[ $userland ]]; then
		qemu+=(qemu-system-aarch64 -machine virt -cpu max,pauth=off,sve=off)
		serial=ttyAMA0 MLCACHE_ACCEL=tcg
	else
		qemu+=(qemu-system-x86_64 -machine q35,sata=off,smbus=off)
		serial=ttyS0
	fi
}

# An emulated processor reads the host's time-stamp counter. On a busy host the guest would measure
# its rate wrongly, and keep time several times too fast. x86's BogoMIPS are twice that rate in MHz.
tsc_argument() {
	awk '$1 == "bogomips" { printf " tsc_early_khz=%d", $3 * 500; exit }' /proc/cpuinfo
}

add_processors() {
	if [[ $icount ]]; then
		qemu+=(-accel tcg -icount shift=0,sleep=off -smp "${cpus:-1}")
		return
	fi
	case ${MLCACHE_ACCEL:-$(accelerator)} in
	kvm) qemu+=(-accel kvm -cpu host) ;;
	tcg)
		qemu+=(-accel tcg,thread=multi)
		[[ $userland ]] || append=$(tsc_argument)$append
		;;
	*) die "MLCACHE_ACCEL must be kvm or tcg" 2 ;;
	esac
	qemu+=(-smp "${cpus:-2}")
}

add_kernel() {
	local key initramfs image
	local line="console=$serial loglevel=5 printk.devkmsg=on oops=panic panic=-1"

	line+=' sysctl.kernel.hung_task_panic=1 mitigations=off cryptomgr.notests'
	# An emulated processor can be off the host's at any moment, which fails the clocks' checks.
	line+=' no_timer_check tsc=reliable'
	# QEMU reuses the code it has translated only if that is at the same address.
	line+=' norandmaps'
	# Under the checkers every allocation is slow, and these make thousands at boot.
	[[ $kernel != debug ]] || line+=' pty.legacy_count=0 8250.nr_uarts=1 acpi=noirq no_debug_objects'
	key=$(cat "$ROOT/tools/guest/initramfs" "$kernel_dir/release" "${BASH_SOURCE[0]}" | sha256sum)
	initramfs=$(cached "initramfs-${kernel_dir##*/}-${key:0:12}" make_initramfs)/initramfs
	for image in "$kernel_dir"/{image,bzImage,vmlinux}; do
		[[ ! -e $image ]] || break
	done
	qemu+=(-kernel "$image" -initrd "$initramfs" -append "$line$append")
}

add_disks() {
	local i file sector sizes

	for i in "${!disks[@]}"; do
		sector=${disks[i]%%:*}
		file=${disks[i]#*:}
		if [[ ! -f $file ]]; then
			[[ $file =~ ^[1-9][0-9]*[KMGTkmgt]?$ ]] ||
				die "--disk: $file is neither a size nor a regular file" 2
			truncate -s "$file" "$run/disk$i"
			file=$run/disk$i
		fi
		file=$(realpath "$file")
		sizes=logical_block_size=$sector,physical_block_size=$sector
		qemu+=(-drive "if=none,id=disk$i,format=raw,cache=unsafe,discard=unmap,file=${file//,/,,}"
			-device "virtio-blk-pci,drive=disk$i,$sizes")
	done
}

# add_directory TAG PATH [OPTIONS]
add_directory() {
	qemu+=(-virtfs "local,mount_tag=$1,path=${2//,/,,},security_model=none,multidevs=remap${3:-}")
}

# add_port NUMBER BACKEND: /dev/vport*pNUMBER in the guest
add_port() {
	qemu+=(-chardev "$2,id=port$1" -device "virtserialport,nr=$1,chardev=port$1")
}

# Start QEMU in the background, as $qemu_pid. It does not outlive this script.
start_qemu() {
	local i serial qemu=(setpriv --pdeathsig KILL)

	add_machine
	qemu+=(-nodefaults -no-user-config -display none -nic none -no-reboot -m "$mem"
		-device virtio-serial-pci
		-chardev "file,id=console,path=${console//,/,,}" -serial chardev:console)
	add_processors
	add_kernel
	add_disks
	add_directory host / ,readonly=on
	add_directory run "$run"
	[[ ! $userland ]] || add_directory userland "$userland" ,readonly=on
	for i in "${!shares[@]}"; do
		add_directory "share$i" "${shares[i]}"
	done
	[[ ! $pidfile ]] || qemu+=(-pidfile "$pidfile")
	mkfifo "$run"/{stdout,stderr,sysrq}
	add_port 4 "pipe,path=$run/sysrq"

	if [[ $terminal ]]; then
		"${qemu[@]}" -chardev stdio,id=tty,signal=off -device virtconsole,chardev=tty <&0 &
	else
		add_port 1 stdio
		add_port 2 file,path=/dev/fd/4
		add_port 3 file,path=/dev/fd/5
		cat "$run/stdout" &
		cat "$run/stderr" >&2 &
		# QEMU would put a terminal into raw mode.
		[[ ! -t 0 ]] || exec </dev/null
		"${qemu[@]}" <&0 >/dev/null 4>"$run/stdout" 5>"$run/stderr" &
	fi
	# shellcheck disable=SC2034 # for tools/vm
	qemu_pid=$!
}
