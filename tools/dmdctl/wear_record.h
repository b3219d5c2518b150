/* SPDX-License-Identifier: GPL-2.0-only */
/* Carries a DMD's wear between the driver and a file, without losing either's. */
#ifndef DMDCTL_WEAR_RECORD_H
#define DMDCTL_WEAR_RECORD_H

#include "head.h"

/* A NULL @given is the default file. These return false after printing the reason. */
bool wear_save(const struct head *head, const char *given);
bool wear_restore(const struct head *head, const char *given);

#endif
