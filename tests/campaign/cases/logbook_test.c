// SPDX-License-Identifier: GPL-2.0-only
/* What the manual says of the source's hours and the last faults. */

#include "../../../drivers/hwmon/dmd/judge/dmd_logbook.h"
#include "bench.h"

static void add(struct dmd_fault_log *log, bool past, int first, int last)
{
	char text[16];

	for (int i = first; i <= last; i++) {
		sprintf(text, "%d\n", i);
		if (past)
			dmd_log_add_past(log, text);
		else
			dmd_log_add(log, text);
	}
}

/* It is read in pieces, as through sysfs. */
static void expect_text(struct kunit *test, const struct dmd_fault_log *log, const char *expected)
{
	char text[sizeof(log->lines) + 1] = "";
	size_t at = 0, step;

	while ((step = dmd_log_read(log, text + at, at, 7))) {
		KUNIT_EXPECT_LE(test, step, 7);
		at += step;
	}
	KUNIT_EXPECT_EQ(test, strcmp(text, expected), 0);
}

static void expect_numbers(struct kunit *test, const struct dmd_fault_log *log, int first, int last)
{
	char expected[256] = "";

	for (int i = first; i <= last; i++)
		sprintf(expected + strlen(expected), "%d\n", i);
	expect_text(test, log, expected);
}

static void the_last_32_faults_are_kept_in_order(struct kunit *test)
{
	for (int past = 0; past <= 32; past++) {
		for (int own = 0; own <= 34; own++) {
			struct dmd_fault_log log = {};

			/* Half of this boot's come before the restore, which is done twice. */
			add(&log, false, past + 1, past + own / 2);
			add(&log, true, 1, past);
			add(&log, false, past + own / 2 + 1, past + own);
			expect_numbers(test, &log, max(1, past + own - 31), past + own);
			add(&log, true, 1, past);
			expect_numbers(test, &log, max(1, past + own - 31), past + own);
		}
	}
}

static void a_fault_is_one_printable_line(struct kunit *test)
{
	struct dmd_fault_log log = {};
	char text[300] = "";

	dmd_log_add_past(&log, "\n");
	dmd_log_add_past(&log, "a ~\033\177\303b\nc");
	expect_text(test, &log, "a ~???b\n");

	log = (struct dmd_fault_log) {};
	dmd_log_add(&log, memset(text, 'x', 299));
	sprintf(text + 191, "\n");
	expect_text(test, &log, text);
}

static void only_the_time_that_is_on_counts(struct kunit *test)
{
	struct dmd_source_use use = { .past_seconds = 100 };

	for (u64 ms = 5000; ms < 25000; ms += 250)
		dmd_use_note(&use, ms % 1000 == 0, ms);
	KUNIT_EXPECT_EQ(test, dmd_use_seconds(&use), 105);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(the_last_32_faults_are_kept_in_order),
	KUNIT_CASE(a_fault_is_one_printable_line),
	KUNIT_CASE(only_the_time_that_is_on_counts),
	{}
};

static struct kunit_suite suite = { "logbook", cases };

kunit_test_suite(suite);
