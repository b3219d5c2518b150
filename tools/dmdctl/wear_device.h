/* SPDX-License-Identifier: GPL-2.0-only */
/* The wear that a supervisor holds. These return false after printing the reason. */
#ifndef DMDCTL_WEAR_DEVICE_H
#define DMDCTL_WEAR_DEVICE_H

#include "head.h"
#include "wear_file.h"

/* All but the map. */
bool wear_device_describe(const struct head *head, struct wear *wear);
/* The caller frees the map. */
bool wear_device_read(const struct head *head, struct wear *wear);
/* The driver keeps its own cold time if that is longer. */
bool wear_device_write(const struct head *head, const struct wear *wear);

#endif
