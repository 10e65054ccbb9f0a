#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
set -e

case $1 in
remove | upgrade | deconfigure)
	[ -z "$(dkms status -m locklab -v @VERSION@)" ] || dkms remove -m locklab -v @VERSION@ --all
	;;
esac
