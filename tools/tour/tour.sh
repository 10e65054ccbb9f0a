#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The tour of "make run": the module in one guest, and then the checker.
set -euo pipefail
cd "$(dirname "$0")/../.."

build/locklab vm --add tools/tour/guest.sh -- sh /guest.sh </dev/null

cat <<'END'

5. A run shows that a lock breaks. The checker shows why, from the same C file.

$ build/locklab check peterson_no_fence --model tso
END
status=0
build/locklab check peterson_no_fence --model tso || status=$?
echo
echo "Next: build/locklab list, build/locklab run mcs, build/locklab --help"
[ $status = 1 ]
