#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A user's first steps with an installed locklab, in a folder of their own.
set -euxo pipefail
[ "$(id -u)" != 0 ]
mkdir -p 'my locks'
cd 'my locks'

locklab show tournament_peterson | sed '1,/^$/d' >mine.c
locklab show peterson | sed '1,/^$/d; /smp_mb();/d' >broken.c
locklab run mine.c --duration 100ms | grep -x 'tournament_peterson: pass'
locklab run mine.c --duration 100ms --engine native --json >run.json
locklab check mine.c --threads 2 --json >check.json
status=0
locklab check broken.c || status=$?
[ $status = 1 ]
locklab report run.json check.json --output report.html --force
grep -c '<svg' report.html
grep -c tournament_peterson report.html
cat >spin.cpp <<-'END'
	#include <atomic>
	struct spin {
		std::atomic<bool> held{false};
		void lock() { while (held.exchange(true)); }
		void unlock() { held = false; }
	};
END
locklab check spin.cpp --type spin | grep -E 'safety +holds'
