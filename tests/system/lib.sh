# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Tests on a whole system: a guest that boots systemd from a Debian disk of its own, and sees
# nothing of the host. A test makes the disks, puts files in ./payload, and boots them.

BIN=${BIN:-$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)/build/bin}
# shellcheck source=tests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/tap.sh"
PATH=$PATH:/usr/sbin:/sbin

# new_system RELEASE: sets $SYSTEM to its directory from tools/debian-root, and $KERNEL to its own.
new_system() {
	SYSTEM=$("$ROOT/tools/debian-root" "$1")
	KERNEL=$SYSTEM/kernel
	cp --sparse=always "$SYSTEM/root.img" root.img
	truncate -s 256M data.img spare.img
	mkdir -p payload/root payload/etc/systemd/system/multi-user.target.wants
	cp "$ROOT/tests/system/guest/step.service" payload/etc/systemd/system/
	ln -s ../step.service payload/etc/systemd/system/multi-user.target.wants/
}

guest_file() {
	debugfs -R "cat $1" root.img 2>/dev/null
}

# boot STEPS [SECONDS]: boot $KERNEL, run those functions from guest/, and shut down.
boot() {
	local start=$SECONDS

	cp "$ROOT"/tests/system/guest/*.sh payload/root/
	echo "$1" >payload/root/step
	tar -cf payload.tar --owner=0 --group=0 -C payload .
	rm -r payload
	mkdir -p payload/root
	"$ROOT/tools/vm" --no-build --module none --kernel "$KERNEL" --init --timeout "${2:-1800}" \
		--console console --disk root.img --disk data.img --disk spare.img \
		-- "$ROOT/tests/system/guest/enter.sh" "$PWD/payload.tar"
	[[ $(guest_file /root/passed) == "$1" ]] ||
		fail "$1 failed:"$'\n'"$(tail -n 30 console && guest_file /root/step.log | tail -n 60)"
	note "$1 took $((SECONDS - start)) s"
}
