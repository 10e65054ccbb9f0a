# SPDX-License-Identifier: GPL-2.0
# From what survey.sh prints to the tables of docs/algorithms.md: an object of Markdown texts.

def row: "| " + (map(tostring | gsub("\\|"; "\\|")) | join(" | ")) + " |";
def table($head; rows): [($head | row), "|" + "---|" * ($head | length), (rows | row)] | join("\n");
def code: "`\(.)`";
def codes: map(code) | join(", ");
def capital: (.[:1] | ascii_upcase) + .[1:];

def link: "[`\(.name)`](../module/algorithms/\(.source | split("/")[-2:] | join("/")))";

def threads:
	if .min_threads == .max_threads then .max_threads
	elif .power_of_two then "2^k"
	elif .kind == "message" then "up to \(.max_threads)"
	else "any" end;

def verdict:
	[if .properties.safety == "fails" then "unsafe" else empty end, .progress_fault // empty] as $faults |
	if $faults != [] then $faults | join(" and ")
	elif .properties.safety == "holds" and .properties.progress == "holds" then "sound"
	else "unknown" end;

# One word if the models agree.
def verdicts:
	(.default_threads as $n | .checks | map(select(.threads == $n))) as $checks |
	($checks | group_by(verdict) | sort_by(.[0].model)) as $alike |
	if $checks == [] then "module only"
	elif ($alike | length) == 1 then $checks[0] | verdict
	else $alike | map("\(.[0] | verdict) under \(map(.model) | codes)") | join("; ") end;

def under_sc: .checks | map(select(.model == "sc"));

def fairness:
	under_sc | last | .properties |
	if . == null then ""
	elif .starvation_free == "fails" and .readers_starvation_free == "holds" then "writers can starve"
	elif .starvation_free == "fails" and .writers_starvation_free == "holds" then "readers can starve"
	elif .starvation_free == "fails" then "can starve"
	elif .starvation_free == "unknown" then "unknown"
	elif .fcfs == "holds" then "FCFS"
	else "starvation-free" end;

def overtakes: under_sc | map(.max_overtakes | tostring | sub("unbounded"; "∞")) | join(", ");

def basics: [link, threads, (.summary | capital), .origin, verdicts];
def basic_head: ["Name", "Threads", "Idea", "Origin", "Verdict"];

def short_tables:
	. as $survey |
	(.algorithms | map(.name as $name | .checks = ($survey.checks | map(select(.algorithm == $name))))) as $all |
	def family(test): $all[] | select(test);
	{
		locks: table(basic_head + ["Fairness", "Overtakes"];
			family(.kind == "lock" and .flaw == null) | basics + [fairness, overtakes]),
		flawed: table(basic_head; family(.kind == "lock" and .flaw) | basics),
		barriers: table(basic_head; (family(.kind == "barrier" and .flaw == null),
			family(.kind == "barrier" and .flaw)) | basics),
		sides: table(basic_head + ["Fairness"]; ("rwlock", "seqlock", "trylock") as $kind |
			(family(.kind == $kind and .flaw == null) | basics + [fairness]),
			(family(.kind == $kind and .flaw) | basics + [""])),
		objects: table(basic_head; (("splitter", "await", "group", "message") as $kind |
			family(.kind == $kind and .flaw == null), family(.kind == $kind and .flaw)) | basics)
	};

def cost: "\(.reads) / \(.writes) / \(.rmws) / \(.fences)";

def cost_table($names):
	table(["Name", "2 threads", "8 threads", "64 threads"];
		.costs | map(select(.name | IN($names[]))) | group_by(.name)[] |
		[(.[0].name | code), ((2, 8, 64) as $n | map(select(.threads == $n) | .thread | cost)[0] // "")]);

def reach:
	.bounds | [.rounds, .retries // "any"];

def open_verdicts:
	[(.properties | to_entries[] | select(.value == "unknown") | .key),
		if .max_overtakes == "unknown" and (.kind | IN("barrier", "splitter") | not) then "max_overtakes" else empty end];

def why_open:
	if .bounds.stopped_by then "ended by \(.bounds.stopped_by)"
	elif .bounds.values then "\(.bounds.values) values of the counter"
	else "ended at the fault" end;

def long_tables:
	(.algorithms | map(select(.flaw == null) | .name)) as $sound |
	{
		lock_costs: cost_table(.algorithms | map(select(.kind == "lock") | .name)),
		other_costs: cost_table(.algorithms | map(select(.kind != "lock") | .name)),
		bounds: table(["Threads", "Rounds", "Retries", "Sound under `weak`"];
			.checks | map(select(.model == "weak" and (.algorithm | IN($sound[])) and verdict == "sound")) |
			group_by([.threads, -.bounds.rounds, -(.bounds.retries // infinite)])[] |
			[.[0].threads, (.[0] | reach[]), (map(.algorithm) | codes)]),
		counters: table(["Name", "Threads", "Values under `sc`", "`tso`", "`weak`"];
			.checks | map(select(.bounds.values and (.algorithm | IN($sound[])))) |
			group_by([.algorithm, .threads])[] |
			[(.[0].algorithm | code), .[0].threads,
				(("sc", "tso", "weak") as $model | map(select(.model == $model) | .bounds.values)[0] // "all")]),
		unknown: table(["Name", "Threads", "Models", "Unknown", "Bound"];
			.checks | map(select(open_verdicts != [])) | group_by([.algorithm, .threads])[] |
			group_by([open_verdicts, why_open]) | sort_by(.[0].model)[] |
			[(.[0].algorithm | code), .[0].threads, (map(.model) | codes), (.[0] | (open_verdicts | codes), why_open)])
	};

if .depth == "long" then long_tables else short_tables end
