/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_BACKENDS_H
#define LIBDMD_BACKENDS_H

#include "core/backend.h"

extern const struct dmd_backend dmd_kms_backend;
extern const struct dmd_backend dmd_part_backend;

#endif
