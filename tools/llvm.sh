#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# llvm.sh: print the llvm-config of the newest LLVM, from 19 on, that has its headers and Clang.
# It prints nothing if there is none.
set -uo pipefail

for config in $(compgen -c llvm-config | sort -urV); do
	{ read -r version && read -r bin && read -r include; } < <("$config" --version --bindir --includedir) || continue
	if ((${version%%.*} >= 19)) && [ -x "$bin/clang" ] && [ -e "$include/llvm-c/Core.h" ]; then
		command -v "$config"
		break
	fi
done
