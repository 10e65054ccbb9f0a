# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# native [PAIRS [NAME...]]: the native engine beside Concurrency Kit.

# Status 1 is a miss, which the program has reported.
build/bench/pairs "$LOCKLAB" build/bench/peer "${1:-31}" "${@:2}" || [ $? = 1 ]
