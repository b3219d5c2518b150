/* SPDX-License-Identifier: GPL-2.0-only */
/* What the driver's compiler needs to know: from a device, or from the parts table. */
#ifndef DMDCTL_TARGET_H
#define DMDCTL_TARGET_H

#include <dmd_sequence.h>

#include "display.h"

void target_of_display(struct dmd_target *target, const struct display *display);
/* @part as it is on the example boards, but for --min-pulse. */
void target_of_part(struct dmd_target *target, const struct dmd_part *part);

/* NULL without --part. */
const struct dmd_part *part_from_option(void);

#endif
