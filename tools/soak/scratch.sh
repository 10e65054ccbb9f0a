#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A minimal Debian 12 in a folder, to prove that set-up and installation are complete.
#
#   scratch.sh make FOLDER              debootstrap's least, with git, make, an account
#                                       "user", and the last commit in /srv/locklab.git
#   scratch.sh copy FOLDER NEW
#   scratch.sh enter FOLDER USER LINE   run a line of bash there, in that user's home
#   scratch.sh remove FOLDER
#
# Mounts and processes exist only in a namespace, and end with the line.
set -euo pipefail
((EUID == 0)) || exec sudo --preserve-env=http_proxy "$0" "$@"
PATH+=:/usr/sbin
folder=${2:?usage: scratch.sh make|copy|enter|remove FOLDER ...}

if [[ $1 != make && ! -e $folder/.scratch ]]; then
	echo "locklab: $folder was not made by 'scratch.sh make'" >&2
	exit 2
fi

case $1 in
make)
	# shellcheck disable=SC2016 # apt expands it
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' | sed -n 1p)
	mkdir "$folder"
	touch "$folder/.scratch"
	unshare --mount debootstrap --variant=minbase --include=git,make bookworm "$folder" "$mirror"
	chroot "$folder" useradd --create-home user
	git clone -q --bare --no-local "$(dirname "$0")/../.." "$folder/srv/locklab.git"
	;;
copy) cp -aT "$folder" "$3" ;;
enter) exec unshare --mount --pid --kill-child "$0" inside "${@:2}" ;;
inside)
	[ $$ = 1 ]
	mount -t proc proc "$folder/proc"
	mount -t sysfs -o ro sys "$folder/sys"
	mount -t tmpfs shm "$folder/dev/shm"
	mount -t devpts -o ptmxmode=666 pts "$folder/dev/pts"
	env -i PATH=/usr/local/bin:/usr/bin:/usr/sbin ${http_proxy:+"http_proxy=$http_proxy"} \
		chroot "$folder" runuser -u "$3" -- bash -euo pipefail -c "cd; $4"
	;;
remove) rm -rf --one-file-system "$folder" ;;
*) exit 2 ;;
esac
