# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# For the tests in tests/vm/, which boot guests of their own. What runs there is in tests/vm/guest/.

# shellcheck source=tests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"

# Boots are dear, so "make test" keeps to one kernel and "make soak" uses both.
read -ra KERNELS <<<"${MLCACHE_KERNELS:-6.12}"
GUEST=$ROOT/tests/vm/guest
PATH=$PATH:/usr/sbin:/sbin
export SEED=${SEED:-1}

# vm ARGUMENT...: tools/vm, with the kernel's messages in the file "console".
vm() {
	"$ROOT/tools/vm" --no-build --timeout 600 --console console --pidfile pid "$@"
}

# start_guest ARGUMENT...: vm in the background. $from_guest and $to_guest are its pipes.
start_guest() {
	rm -f input output console
	mkfifo input output
	vm "$@" <input >output 2>errors &
	guest=$!
	exec {to_guest}>input {from_guest}<output
}

# Kill QEMU. What the guest had printed can still be read.
pull_plug() {
	[[ -s pid ]] || fail "the guest has already stopped: $(<errors)"
	kill -KILL "$(<pid)"
	exec {to_guest}>&-
	wait "$guest" || :
	expect_contains "$(<errors)" 'the guest stopped before the command ended' 'what vm said'
}

# For defer.
stop_guest() {
	[[ ! -s pid ]] || kill -KILL "$(<pid)" || :
	wait
}
