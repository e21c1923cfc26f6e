# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Cgroups with the io controller, and what they are charged on /dev/slow.

CGROUPS=/sys/fs/cgroup

# new_cgroup NAME: until the test ends.
new_cgroup() {
	[[ -e $CGROUPS/cgroup.procs ]] || mount -t cgroup2 none "$CGROUPS"
	if on_debug_kernel && [[ $(<"$CGROUPS/cgroup.controllers") != *io* ]]; then
		skip 'this kernel has no io controller'
	fi
	echo +io >"$CGROUPS/cgroup.subtree_control"
	mkdir "$CGROUPS/$1"
	defer remove_cgroup "$1"
}

remove_cgroup() {
	[[ ! -d $CGROUPS/$1 ]] || rmdir "$CGROUPS/$1"
}

# in_cgroup NAME COMMAND...
in_cgroup() (
	echo "$BASHPID" >"$CGROUPS/$1/cgroup.procs"
	"${@:2}"
)

# charged NAME KEY: print a figure from the cgroup's io.stat.
charged() {
	local disk figures

	while read -r disk figures; do
		if [[ $disk == "$(</sys/block/slow/dev)" && $figures =~ $2=([0-9]+) ]]; then
			echo "${BASH_REMATCH[1]}"
			return
		fi
	done <"$CGROUPS/$1/io.stat"
	echo 0
}
