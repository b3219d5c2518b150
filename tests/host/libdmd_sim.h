/* SPDX-License-Identifier: GPL-2.0-only */
/* What the simulator's test cases share. They use libdmd as any program does. */
#ifndef LIBDMD_SIM_TEST_H
#define LIBDMD_SIM_TEST_H

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/types.h>

#include <dmd.h>

#define US	1000LL
#define MS	(1000 * US)
#define SECOND	(1000 * MS)

static inline void check_equal(long long got, long long wanted, const char *what, const char *file,
			       int line)
{
	if (got == wanted)
		return;
	fprintf(stderr, "%s:%d: %s is %lld, not %lld (last error: %s)\n", file, line, what, got,
		wanted, dmd_error());
	exit(1);
}

#define EQUAL(got, wanted)	check_equal(got, wanted, #got, __FILE__, __LINE__)
#define CHECK(truth)		EQUAL(!!(truth), 1)
#define OK(call)		EQUAL(call, 0)
#define FAILS(call, error, words)		\
	do {					\
		EQUAL(call, -(error));		\
		CHECK(strstr(dmd_error(), words));	\
	} while (0)
#define OPTIONS(...)		(&(struct dmd_options) { __VA_ARGS__ })

/* The DMD that the helpers work on */
extern struct dmd *dmd;
extern struct dmd_info info;

void open_dmd(const char *name);
/* A set whose pixels are value_at() of @seed and the following numbers */
struct dmd_set *make_set(unsigned int count, unsigned int depth, unsigned int seed);
unsigned int value_at(unsigned int seed, unsigned int depth, unsigned int x, unsigned int y);
const u16 *make_image(unsigned int seed, unsigned int depth);
struct dmd_entry lit(unsigned int pattern, long long exposure_ns, long long period_ns,
		     unsigned int flags);
struct dmd_sim_exposure seen(u64 index);
u64 first_seen(void);
u64 count_seen(void);
const float *light_of(u64 index, unsigned int channels);
/* Whether that exposure had exactly that image, at full level */
bool shows(u64 index, unsigned int seed, unsigned int depth);
struct dmd_dose dose(void);
bool state_is(const char *state);

void case_triggers(void);
void case_level(void);
void case_holds(void);
void case_stops(void);
void case_pauses(void);
void case_queue(void);
void case_streams(void);
void case_faults(void);
void case_together(void);
void case_endless(void);
void case_heat(void);
void case_mixture(void);
void case_work(void);

#endif
