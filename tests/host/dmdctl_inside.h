/* SPDX-License-Identifier: GPL-2.0-only */
/* What the probe needs of libdmd's insides, whose headers do not mix with dmdctl's. */
#ifndef DMDCTL_INSIDE_H
#define DMDCTL_INSIDE_H

#include <stddef.h>

struct dmd;

/* Gives every known part an array of this size, unless it is 0. */
void resize_parts(unsigned int columns, unsigned int rows);
/* Writes the last plan's blob to standard output, and then as much of @strip as it names. */
void write_sequence(const struct dmd *dmd, const void *strip, size_t pitch);

#endif
