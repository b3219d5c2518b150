/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_MODE_H
#define DMDCTL_MODE_H

#include <xf86drmMode.h>

#include "util.h"

/* A mode as the user names it. Zero means any. */
struct mode_request {
	u32 width;
	u32 height;
	double hz;
};

struct mode_request mode_from_option(void);
u64 mode_frame_ns(const drmModeModeInfo *mode);
double mode_hz(const drmModeModeInfo *mode);

/* The best of @connector's modes for @request; having none ends the program. */
const drmModeModeInfo *mode_choose(const drmModeConnector *connector,
				   const struct mode_request *request);

#endif
