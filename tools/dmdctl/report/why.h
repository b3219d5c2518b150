/* SPDX-License-Identifier: GPL-2.0-only */
/* Why a DMD is dark or dim, and what to change. */
#ifndef DMDCTL_WHY_H
#define DMDCTL_WHY_H

#include "base/util.h"

/**
 * struct why - the answer
 * @reason: a word for programs; "none" if nothing takes light away
 * @sentence: for people
 * @fault: it is a fault
 */
struct why {
	const char *reason;
	char sentence[512];
	bool fault;
};

/* Of several causes, this gives the one that takes the most light. */
/* Whether its interlock is open, or has been and has yet to be rearmed */
bool is_interlocked(const struct dmd_monitor *dmd);

struct why find_why(const struct dmd_device *head);

/* An attribute of a monitor; NAN if it cannot be read */
double read_number(const struct dmd_monitor *dmd, const char *name);

#endif
