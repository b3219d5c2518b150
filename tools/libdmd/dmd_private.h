/* SPDX-License-Identifier: GPL-2.0-only */
/* For dmdctl, which links the library's objects. libdmd.so exports none of this. */
#ifndef LIBDMD_PRIVATE_H
#define LIBDMD_PRIVATE_H

#include <dmd_sequence.h>

#include "dmd.h"

const struct dmd_target *dmd_target_of(const struct dmd *dmd);
/* That of the last dmd_plan() or dmd_plan_video(), if it succeeded. */
const struct dmd_program *dmd_planned_program(const struct dmd *dmd);
/* The blob of the last dmd_plan(), or NULL if that failed. */
const struct drm_dmd_sequence *dmd_planned_sequence(const struct dmd *dmd);

/* The first line of a sysfs file; empty if it cannot be read. */
struct dmd_text dmd_read_attribute(int dir, const char *name);

#endif
