#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# As process 1: unpack the archive $1 on the first disk, make that the root, and become its systemd.

set -e
modprobe -q crc32c_generic || : # newer kernels have no such module
modprobe ext4
mkdir /run/root
mount /dev/vda /run/root
tar -xf "$1" -C /run/root --keep-directory-symlink --no-overwrite-dir
echo /sbin/modprobe >/proc/sys/kernel/modprobe

cd /run/root
pivot_root . mnt
exec chroot . /bin/sh -ec 'mount -t proc proc /proc; umount -l /mnt; exec env -i /lib/systemd/systemd'
