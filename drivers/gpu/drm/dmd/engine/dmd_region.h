/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_REGION_H
#define DMD_REGION_H

struct dmd_serializer;

int dmd_region_claim(struct dmd_serializer *serializer);

#endif
