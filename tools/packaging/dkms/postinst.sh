#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
set -e

if [ "$1" = configure ]; then
	/usr/lib/dkms/common.postinst locklab @VERSION@ /usr/share/locklab-dkms "" "${2:-}"
fi
