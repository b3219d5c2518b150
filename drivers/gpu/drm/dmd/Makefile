# SPDX-License-Identifier: GPL-2.0-only

dmd-drm-dir := $(dir $(lastword $(MAKEFILE_LIST)))
include $(dmd-drm-dir)sequence/Makefile.objs
include $(dmd-drm-dir)slice/Makefile.objs

dmd-drm-y := \
	dmd_bridge.o \
	dmd_check.o \
	dmd_crc.o \
	dmd_crtc.o \
	dmd_drv.o \
	dmd_fb.o \
	dmd_head.o \
	dmd_link.o \
	dmd_load.o \
	dmd_plane.o \
	dmd_player.o \
	dmd_present.o \
	dmd_progress.o \
	dmd_sample.o \
	dmd_show.o \
	dmd_stream.o \
	dmd_trace.o \
	dmd_upload.o \
	dmd_vblank.o \
	$(dmd-sequence-objs) \
	$(dmd-slice-objs)

CFLAGS_dmd_trace.o := -I$(src)

obj-$(CONFIG_DRM_DMD) += dmd-drm.o
