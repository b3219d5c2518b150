/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_VIDEO_H
#define LIBDMD_VIDEO_H

#include "handle.h"

/* @signal is one of DRM_DMD_SIGNAL_*. An error says why the DMD cannot show the mode so. */
int dmd_video_compile(const struct dmd *dmd, const struct dmd_mode *mode, u32 signal, bool draft,
		      struct dmd_program *program);

#endif
