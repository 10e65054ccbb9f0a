#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# Runs in a guest. /system.tar is a Debian with both packages, and a compiler.
set -eux
mkdir /system
tar -xf /system.tar -C /system
rm /system.tar
cp /*.c /system
cd /system
mkdir -p dev proc sys tmp
for folder in dev proc sys; do mount -o rbind /$folder $folder; done

run() {
	chroot . /usr/bin/env PATH=/usr/bin LOCKLAB_CACHE=/home/user/.cache/locklab \
		locklab run --engine host --duration 100ms "$@"
}

# With no cache to build in, only the module that DKMS installed can serve.
chroot . /usr/bin/env PATH=/usr/bin LOCKLAB_CACHE=/proc/none locklab run --engine host ticket --json
run vocabulary.c --json
status=0
run wrong.c || status=$?
[ $status = 2 ]
[ ! -e /sys/module/locklab ]
