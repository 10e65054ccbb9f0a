# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# speedup: whole checks beside those of an earlier release, and on two cores beside one.
source tools/bench/common.bash

release=a1197ae
old=$PWD/build/$release/build/locklab
locks=tools/bench/locks

if [ ! -x "$old" ]; then
	mkdir -p "build/$release"
	git archive $release | tar -xC "build/$release"
	make -s -C "build/$release" tools >/dev/null
fi

# measure RESULT COMMAND...: the median of five runs, or of as many as begin within 3 s.
# It sets $time in seconds and $memory in MiB. A check may be undecided, or find a fault.
measure() {
	local begin=$SECONDS start
	for _ in 1 2 3 4 5; do
		start=$EPOCHREALTIME
		command time -qf %M -o "$SCRATCH/used" "${@:2}" --json >"$1" 2>/dev/null || [ $? != 2 ]
		awk "BEGIN { print $EPOCHREALTIME - $start }"
		((SECONDS - begin < 3)) || break
	done >"$SCRATCH/times"
	read -r time _ < <(summarise <"$SCRATCH/times")
	memory=$(($(<"$SCRATCH/used") / 1024))
}

# Whether the new result has each verdict of the old that it was asked for, and as many rounds.
decides_as_much() {
	jq -es '. as [$old, $new] | ($old.bounds.rounds // 0) <= ($new.bounds.rounds // 0) and
		all($new.properties | to_entries[]; $old.properties[.key] as $was | $was == "unknown" or $was == .value) and
		($new.max_overtakes == null or ($old.max_overtakes | IN("unknown", $new.max_overtakes)))' \
		"$SCRATCH/old" "$SCRATCH/new" >/dev/null
}

is_decided() { jq -e 'all(.properties[]; . != "unknown") and .max_overtakes != "unknown"' "$SCRATCH/new" >/dev/null; }
ratio() { awk "BEGIN { printf \"%.1f\", $1 / $2 }"; }
two_places() { printf %.2f "$1"; }

for program in "$old" "$LOCKLAB"; do "$program" check linux:qspinlock --threads 2 --model sc >/dev/null; done

while read -r lock threads rounds asked wanted; do
	check=(check "$lock" --threads "$threads" --bound rounds="$rounds") only=(--only "$asked")
	[ "$asked" != all ] || only=()
	measure "$SCRATCH/old" "$old" "${check[@]}"
	before=$time
	measure "$SCRATCH/new" "$LOCKLAB" "${check[@]}" "${only[@]}"
	decided=0 && is_decided && decides_as_much && decided=1
	target "$before / $time >= $wanted && $memory <= 1024 && $decided" \
		"${lock##*/}, $threads threads, rounds=$rounds, $asked: $wanted times as fast, within 1 GiB:" \
		"$(ratio "$before" "$time"), from $(two_places "$before") to $(two_places "$time") s, $memory MiB$( ((decided)) || echo ', and decides less')"
done <<END
$locks/mcs.h 5 1 all 10
$locks/mcs.h 6 1 safety,progress 10
$locks/mcs.h 3 3 safety,progress 5
$locks/ticket.h 8 1 safety,progress 30
$locks/ttas.h 6 1 safety,progress 8
linux:qspinlock 4 1 safety,progress 5
knuth 4 1 all 4
END

before=0 after=0 most=0 less=()
for name in $("$old" list --json | jq -r '.[] | select(.module_only | not) | .name'); do
	before+=+$(seconds sh -c '"$@" 2>/dev/null; true' sh "$old" check "$name" --json)
	mv "$SCRATCH/out" "$SCRATCH/old"
	after+=+$(seconds sh -c '"$@" 2>/dev/null; true' sh time -qf %M -o "$SCRATCH/used" "$LOCKLAB" check "$name" --json)
	mv "$SCRATCH/out" "$SCRATCH/new"
	memory=$(($(<"$SCRATCH/used") / 1024)) most=$((memory > most ? memory : most))
	decides_as_much || less+=("$name")
done
target "($before) / ($after) >= 2 && $most <= 1024 && ${#less[@]} == 0" \
	"the default check of the catalogue: 2 times as fast, within 1 GiB: $(ratio "($before)" "($after)")," \
	"from $(ratio "($before)" 1) to $(ratio "($after)" 1) s, $most MiB${less[*]:+, and decides less of ${less[*]}}"

while read -r threads asked; do
	measure "$SCRATCH/new" "$LOCKLAB" check $locks/mcs.h --threads "$threads" --bound rounds=1 --only "$asked"
	decided=0 && is_decided && decided=1
	target "$time <= 60 && $decided" "mcs.h, $threads threads, $asked: decided within 60 s: $(two_places "$time") s, $memory MiB"
done <<END
8 safety,progress
6 safety,progress,starvation_free,fcfs,max_overtakes
END

read -r first second _ < <(python3 -c 'import os; print(*sorted(os.sched_getaffinity(0)))')
while read -r wanted check; do
	read -ra words <<<"$check"
	measure "$SCRATCH/old" taskset -c "$first" "$LOCKLAB" check "${words[@]}"
	before=$time
	measure "$SCRATCH/new" taskset -c "$first,$second" "$LOCKLAB" check "${words[@]}"
	same=$(jq -s 'map(del(.elapsed_ns)) | if .[0] == .[1] then 1 else 0 end' "$SCRATCH/old" "$SCRATCH/new")
	target "$before / $time >= $wanted && $same" "${check##*/}: $wanted times as fast on two cores as on one, with the same result:" \
		"$(awk "BEGIN { printf \"%.2f\", $before / $time }"), from $(two_places "$before") to $(two_places "$time") s"
done <<END
1.6 $locks/mcs.h --threads 3 --bound rounds=3
1.6 knuth --threads 5 --model sc
END
