/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_WARNING_H
#define LIBDMD_WARNING_H

#include "handle.h"

/* Keeps a sentence for dmd_take_warning(). */
__printf(2, 3) void dmd_warn(struct dmd *dmd, const char *format, ...);

/* The driver's "sequence/failure"; empty if it is too old to have that. */
struct dmd_text dmd_read_failure(const struct dmd *dmd);
/* Notices what has happened to the present patterns, before a commit wipes that out. */
void dmd_look_back(struct dmd *dmd);
void dmd_warn_of_wear(struct dmd *dmd, const struct dmd_program *program);

#endif
