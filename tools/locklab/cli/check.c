// SPDX-License-Identifier: GPL-2.0
/* locklab check: explore every interleaving of an algorithm. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/interrupt.h"
#include "cli/answer.h"
#include "cli/check_litmus.h"
#include "cli/check_result.h"
#include "cli/readings.h"
#include "cli/sarif.h"
#include "cli/suite.h"

static int check_main(int argc, char **argv)
{
	const char *sarif = find_option(argc, argv, "--sarif");
	struct check_request request;
	enum status status;
	json_t *result;

	if (sarif)
		promise_sarif(sarif);
	if (find_option(argc, argv, "--suite"))
		return suite_main(argc, argv);
	parse_check_request(&request, argc, argv);
	if (request.litmus)
		check_litmus_path(request.litmus);
	request.options.catches_interrupt = true;
	status = check_algorithm(&request.options, &result);
	json_object_set_new(result, "calls", calls_as_json(request.subject.source));
	add_origin(result, &request.subject);
	if (request.json)
		answer_with(result);
	else
		print_check(&request, "", result);
	fflush(stdout);
	log_check(&(struct logged_check){ result, status, ".", .why = text_at(result, "advice") });
	if (request.litmus)
		save_litmus(json_object_get(result, "litmus"), request.litmus);
	if (*text_at(result, "advice") &&
	    (*text_at(result, "error") || !json_object_get(result, "readings")))
		notice("%s", text_at(result, "advice"));
	tell_readings(result);
	save_sarif(status);
	json_decref(result);
	if (interrupted()) {
		give_answer(status);
		pass_interrupt_on();
	}
	return status;
}

const struct command check_command = {
	.name = "check",
	.summary = "explore every interleaving, and show the steps to a fault",
	.help = "usage: locklab check NAME|FILE...|linux:NAME [OPTION...]\n"
		"       locklab check --suite FILE [OPTION...]\n"
		"\n"
		"Decide safety, progress, freedom from starvation, FCFS and the most overtakes.\n"
		"Threads loop for ever, may stay in their non-critical section, and are\n"
		"scheduled with weak fairness. A FILE.c is code, and runs with your rights.\n"
		"\n" CHECK_OPTIONS_HELP
		"  --litmus FILE      write the fault as a litmus test for herd7\n"
		"  --sarif FILE       write the faults and their traces as SARIF 2.1.0\n"
		"  --suite FILE       make the checks in FILE, one a line, on all cores. Paths\n"
		"                     there start at its folder. Beside it may stand --json,\n"
		"                     --sarif, --trace, --unfold, --time (for each line) and\n"
		"                     --memory (for all).\n"
		"  --expect PROPERTY,...  in a suite: the line passes only with these faults\n"
		"\n" SOURCE_OPTIONS_HELP "\n"
		"Exit status: 0 no fault; 1 safety, progress or a claim fails; 2 bad usage or\n"
		"input; 3 undecided, or the algorithm crashed, looped or raced. A suite has\n"
		"the first of 1, 2 and 3 that a line has; a line that lacks its fault has 1.\n",
	.main = check_main,
	.always_answers = true,
};
