/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_TIMELINE_H
#define DMDCTL_TIMELINE_H

#include <dmd_sequence.h>

/* Draws a pass of @program, or the start of a long one, as SVG. */
void timeline_write(const char *path, const char *title, const struct dmd_target *target,
		    const struct dmd_program *program);

#endif
