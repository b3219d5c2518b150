/* SPDX-License-Identifier: GPL-2.0-only */
/* The compiler's sources, which the driver does not export, and a board for its tests. */
#ifndef DMD_SEQUENCE_FIXTURE_H
#define DMD_SEQUENCE_FIXTURE_H

#include <kunit/test.h>

#include "../../drivers/gpu/drm/dmd/sequence/dmd_caps.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_dark.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_exposure.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_features.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_patterns.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_plan.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_program.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_rest.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_resume.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_target.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_ungated.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_video.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_video_bits.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_video_colours.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_video_contour.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_video_goals.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_video_mono.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_video_order.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_video_white.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_wheel_arcs.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_wheel_bits.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_wheel_goals.c"
#include "../../drivers/gpu/drm/dmd/sequence/dmd_wheel_slots.c"
#include "../../drivers/hwmon/dmd/dmd_parts.c"

struct fixture {
	struct dmd_target target;
	struct dmd_program program;
	struct dmd_strip strip;
	struct drm_dmd_sequence *sequence;
};

static void fixture_exit(struct kunit *test)
{
	struct fixture *f = test->priv;

	if (f)
		dmd_program_release(&f->program);
}

/* Replaces the test's fixture with one for the part called @name. */
static struct fixture *fixture_for(struct kunit *test, const char *name)
{
	struct fixture *f = kunit_kzalloc(test, sizeof(*f), GFP_KERNEL);
	unsigned int i = 0;

	KUNIT_ASSERT_NOT_NULL(test, f);
	while (dmd_part_get(i) && strcmp(dmd_part_get(i)->name, name))
		i++;
	KUNIT_ASSERT_NOT_NULL(test, dmd_part_get(i));

	f->target = dmd_example_target(dmd_part_get(i));
	fixture_exit(test);
	test->priv = f;
	return f;
}

static void expect_refusal(struct kunit *test, int ret, int error, const char *reason)
{
	struct fixture *f = test->priv;

	KUNIT_EXPECT_EQ_MSG(test, ret, error, "%s", reason);
	KUNIT_EXPECT_NOT_NULL_MSG(test, strstr(f->program.why, reason), "'%s' lacks '%s'",
				  f->program.why, reason);
	KUNIT_EXPECT_NULL(test, f->program.slots);
}

#endif
