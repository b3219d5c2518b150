/* SPDX-License-Identifier: GPL-2.0-only */
/* Tells a supervisor what its mirrors show, when TI's controller runs them. */
#ifndef DMDCTL_SAMPLE_H
#define DMDCTL_SAMPLE_H

#include "base/util.h"

/* Whether the DMD's supervisor takes samples */
bool sample_is_wanted(const struct dmd_monitor *monitor);

/*
 * Gives it one, or the reason why there is none. This returns false after printing an
 * error or that reason, which is printed only once. @mean, from 0 to 1, may be NULL.
 */
bool sample_take(struct dmd_monitor *monitor, const char *name, double *mean);

/* Tells it that no more will come. */
void sample_stop(struct dmd_monitor *monitor);

#endif
