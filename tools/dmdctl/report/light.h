/* SPDX-License-Identifier: GPL-2.0-only */
/* The light that left a simulated DMD, in a folder. A failure ends the program. */
#ifndef DMDCTL_LIGHT_H
#define DMDCTL_LIGHT_H

#include "base/util.h"

struct saved_light;

/* @folder must be new or empty. Nothing is written until there is light to save. */
struct saved_light *light_open(const char *folder);
/* Adds the exposures that have ended. With @last it adds all, and frees @saved. */
void light_save(struct saved_light *saved, struct dmd *dmd, bool last);

#endif
