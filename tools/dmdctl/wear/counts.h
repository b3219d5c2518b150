/* SPDX-License-Identifier: GPL-2.0-only */
/* The numbers that a driver counts, and the binding that they belong to. */
#ifndef DMDCTL_COUNTS_H
#define DMDCTL_COUNTS_H

#include "base/util.h"

/* The tests put a folder of their own before each fixed path. */
#ifndef ROOT
#define ROOT	""
#endif

#define BINDING_NAME_SIZE	64

/* Both return a negative errno. */
int read_count(const struct dmd_monitor *monitor, const char *name, u64 *count);
int write_count(struct dmd_monitor *monitor, const char *name, u64 count);

/* Writes a text that differs for each boot, and for each binding of the driver. */
void name_binding(const struct dmd_monitor *monitor, char *name);

#endif
