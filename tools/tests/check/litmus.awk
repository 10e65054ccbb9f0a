# SPDX-License-Identifier: GPL-2.0
#
# Turn a litmus test into a splitter. Each thread runs its process; the last
# to finish tests the "exists" clause. If that holds, every thread has gone
# DOWN, which is unsafe. So safety fails exactly if the outcome can happen.

function declare(parameters, process,    count, list, i, name, type) {
	count = split(parameters, list, / *, */)
	for (i = 1; i <= count; i++) {
		name = type = list[i]
		sub(/.*\*/, "", name)
		sub(/\*[^*]*$/, "", type)
		type_of[name] = type
		arguments[process] = arguments[process] (i > 1 ? ", &" : "&") name
	}
}

# A value is a number, or the address of a variable.
function value(text) {
	return text ~ /^[a-z]/ ? "(long)&" text : text
}

function condition(clause,    count, terms, i, sides, register, text) {
	gsub(/^exists *\(|\).*| /, "", clause)
	count = split(clause, terms, /\/\\/)
	for (i = 1; i <= count; i++) {
		split(terms[i], sides, "=")
		if (split(sides[1], register, ":") == 2) {
			sides[1] = "result" i
			type_of[sides[1]] = "long"
			saves[register[1]] = saves[register[1]] \
				"\tWRITE_ONCE(" sides[1] ", (long)" register[2] ");\n"
		}
		text = text (i > 1 ? " && " : "") "(long)READ_ONCE(" sides[1] ") == " value(sides[2])
	}
	return text
}

BEGIN { processes = 0 }
/^P[0-9]+\(/ {
	header[processes] = $0
	parameters = $0
	gsub(/^[^(]*\(|\).*/, "", parameters)
	declare(parameters, processes++)
	inside = 1
	next
}
inside && /^}/ { inside = 0 }
inside && !/rcu_read_(un)?lock/ { body[processes - 1] = body[processes - 1] $0 "\n" }
!processes && /^[a-z0-9]+=[a-z0-9]+;/ {
	split($0, sides, /[=;]/)
	initial = initial "\t" sides[1] " = (typeof(" sides[1] "))" value(sides[2]) ";\n"
	if (sides[2] ~ /^[a-z]/)
		type_of[sides[2]] = "int"
}
/^exists/ { outcome = condition($0) }

END {
	print "#include <locklab/algorithm.h>\nstruct litmus { atomic_t finished; };"
	for (name in type_of)
		print "static " type_of[name] " " name ";"
	for (i = 0; i < processes; i++)
		print "static void " header[i] "\n" body[i] saves[i] "}"
	print "static void litmus_init(void *state, const struct locklab_setup *setup)\n{\n" initial "}"
	print "static enum locklab_direction litmus_visit(struct litmus *l, int me, int n)\n{"
	for (i = 0; i < processes; i++)
		print "\tif (me == " i ")\n\t\tP" i "(" arguments[i] ");"
	print "\tif (atomic_inc_return(&l->finished) < n || (" outcome "))"
	print "\t\treturn LOCKLAB_DOWN;\n\treturn LOCKLAB_STOP;\n}"
	print "LOCKLAB_SPLITTER(litmus) = { .only_threads = " processes ", .init = litmus_init };"
}
