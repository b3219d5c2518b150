/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A fixed board on the rig, for cases that each check one statement of the manual or of a
 * datasheet. A case also fails if the model has seen a rule broken.
 */
#ifndef CAMPAIGN_BENCH_H
#define CAMPAIGN_BENCH_H

#include <math.h>

#include <kunit/test.h>

#include "../rig.h"

/* Each rail's, and the time that a controller takes to start */
#define BENCH_RAMP_US		1000
#define BENCH_DISCHARGE_US	5000
#define BENCH_START_MS		300

#define EXPECT_NEAR(test, actual, expected, tolerance) \
	KUNIT_EXPECT_LE_MSG(test, fabs((double)(actual) - (expected)), tolerance, "")

/*
 * @part, in lower case, under its datasheet's example light at 30 C, with a sensor on the
 * ceramic. Change the configuration or the model as you need, and then call rig_start().
 */
struct rig *bench_new(struct kunit *test, const char *part, const struct dmd_wiring *wiring);

/* Both return once video is lit. The second calls rig_start() first. */
struct rig *bench_show(struct rig *rig);
struct rig *bench_light(struct rig *rig);

/* Applies a change to the configuration's light source. */
void bench_limit_light(struct rig *rig);

__printf(3, 4) void bench_set(struct rig *rig, const char *name, const char *format, ...);
void bench_run(struct rig *rig, u32 ms);
/* Forces the ceramic's temperature, and runs. */
void bench_run_at(struct rig *rig, double ceramic_celsius, u32 ms);

static inline struct vb_dmd *bench_dmd(struct rig *rig)
{
	return vb_board_dmd(rig->board, 0);
}

/* These two ask the model. */
bool bench_is_lit(struct rig *rig);
bool bench_is_off(struct rig *rig);

#endif
