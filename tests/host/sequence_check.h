/* SPDX-License-Identifier: GPL-2.0-only */
/* Checks a compiled program against what was asked for. A failed check aborts. */
#ifndef SEQUENCE_CHECK_H
#define SEQUENCE_CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include <drm/dmd_drm.h>

#include "../../drivers/gpu/drm/dmd/sequence/dmd_sequence.h"

#define CHECK(condition)	check_that(condition, #condition, __FILE__, __LINE__)

void check_that(bool passed, const char *condition, const char *file, int line);
void check_refusal(int error, const struct dmd_program *program);
u32 video_repeats(const struct dmd_video_mode *mode, const struct dmd_program *program);
void check_video(const struct dmd_target *target, const struct dmd_video_mode *mode,
		 const struct dmd_program *program);
/* wheel_check.c */
void check_wheel_video(const struct dmd_target *target, const struct dmd_video_mode *mode,
		       const struct dmd_program *program);
void check_rest(const struct dmd_target *target, const struct dmd_program *program);
void check_patterns(const struct dmd_target *target, const struct drm_dmd_sequence *sequence,
		    const struct dmd_program *program);
/* Takes time by the square of the number of slots. */
void check_brightest_window(const struct dmd_target *target, const struct dmd_program *program);

#endif
