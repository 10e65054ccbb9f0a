# SPDX-License-Identifier: GPL-2.0
# awk -f verdicts.awk VERDICTS FINDINGS: both have the same columns. Each finding must
# agree with exactly one verdict, and each verdict must be met by a finding.

function among(item, list) {
	return list == "*" || index("," list ",", "," item ",")
}

function complain(text) {
	print text
	status = 1
}

/^#/ || !NF { next }

NR == FNR {
	verdict[++verdicts] = $0
	next
}

{
	matches = 0
	for (i = 1; i <= verdicts; i++) {
		split(verdict[i], want)
		if (want[1] != $1 || !among($2, want[2]) || !among($3, want[3]))
			continue
		matches++
		met[i] = 1
		if (want[7] == "n-1")
			want[7] = $2 - 1
		for (column = 4; column <= 7; column++)
			if (want[column] != "-" && want[column] != $column)
				complain("expected " want[column] ", but found: " $0)
	}
	if (matches != 1)
		complain(matches " verdicts are given for: " $0)
}

END {
	for (i = 1; i <= verdicts; i++)
		if (!met[i])
			complain("never checked: " verdict[i])
	exit status
}
