// SPDX-License-Identifier: GPL-2.0
/* The internals that the suites call. This is linked into locklab.ko only for a test kernel. */
#include <kunit/visibility.h>
#include <linux/export.h>

#include "harness/catalogue.h"
#include "harness/output.h"
#include "harness/report.h"
#include "kernel/control.h"

EXPORT_SYMBOL_IF_KUNIT(locklab_bucket_end);
EXPORT_SYMBOL_IF_KUNIT(locklab_bucket_of);
EXPORT_SYMBOL_IF_KUNIT(locklab_bucket_start);
EXPORT_SYMBOL_IF_KUNIT(locklab_builtin);
EXPORT_SYMBOL_IF_KUNIT(locklab_check_threads);
EXPORT_SYMBOL_IF_KUNIT(locklab_config_get);
EXPORT_SYMBOL_IF_KUNIT(locklab_config_set);
EXPORT_SYMBOL_IF_KUNIT(locklab_default_threads);
EXPORT_SYMBOL_IF_KUNIT(locklab_find_builtin);
EXPORT_SYMBOL_IF_KUNIT(locklab_find_parameter);
EXPORT_SYMBOL_IF_KUNIT(locklab_get);
EXPORT_SYMBOL_IF_KUNIT(locklab_get_run);
EXPORT_SYMBOL_IF_KUNIT(locklab_histogram_add);
EXPORT_SYMBOL_IF_KUNIT(locklab_histogram_level);
EXPORT_SYMBOL_IF_KUNIT(locklab_histogram_merge);
EXPORT_SYMBOL_IF_KUNIT(locklab_last_refusal);
EXPORT_SYMBOL_IF_KUNIT(locklab_out_close);
EXPORT_SYMBOL_IF_KUNIT(locklab_out_open);
EXPORT_SYMBOL_IF_KUNIT(locklab_out_ratio);
EXPORT_SYMBOL_IF_KUNIT(locklab_out_text);
EXPORT_SYMBOL_IF_KUNIT(locklab_parameters);
EXPORT_SYMBOL_IF_KUNIT(locklab_parse_time);
EXPORT_SYMBOL_IF_KUNIT(locklab_put_run);
EXPORT_SYMBOL_IF_KUNIT(locklab_quantile);
EXPORT_SYMBOL_IF_KUNIT(locklab_report_json);
EXPORT_SYMBOL_IF_KUNIT(locklab_report_stats);
EXPORT_SYMBOL_IF_KUNIT(locklab_report_violations);
EXPORT_SYMBOL_IF_KUNIT(locklab_run_create);
EXPORT_SYMBOL_IF_KUNIT(locklab_run_destroy);
EXPORT_SYMBOL_IF_KUNIT(locklab_run_finish);
EXPORT_SYMBOL_IF_KUNIT(locklab_run_stop);
EXPORT_SYMBOL_IF_KUNIT(locklab_set);
EXPORT_SYMBOL_IF_KUNIT(locklab_start);
EXPORT_SYMBOL_IF_KUNIT(locklab_state);
EXPORT_SYMBOL_IF_KUNIT(locklab_stop);
EXPORT_SYMBOL_IF_KUNIT(locklab_summarise);
EXPORT_SYMBOL_IF_KUNIT(locklab_wait);
