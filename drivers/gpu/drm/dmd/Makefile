# SPDX-License-Identifier: GPL-2.0-only
# Each folder calls only those after it: kms, engine, then sequence and slice.

dmd-drm-dir := $(dir $(lastword $(MAKEFILE_LIST)))
include $(dmd-drm-dir)sequence/Makefile.objs
include $(dmd-drm-dir)slice/Makefile.objs

dmd-drm-y := \
	dmd_drv.o \
	kms/dmd_balance.o \
	kms/dmd_caller.o \
	kms/dmd_check.o \
	kms/dmd_colour.o \
	kms/dmd_crc.o \
	kms/dmd_crtc.o \
	kms/dmd_dead_man.o \
	kms/dmd_dirty.o \
	kms/dmd_fb.o \
	kms/dmd_file.o \
	kms/dmd_gem.o \
	kms/dmd_head.o \
	kms/dmd_keep.o \
	kms/dmd_map.o \
	kms/dmd_message.o \
	kms/dmd_mounting.o \
	kms/dmd_name.o \
	kms/dmd_output.o \
	kms/dmd_owner.o \
	kms/dmd_plane.o \
	kms/dmd_progress.o \
	kms/dmd_recovery.o \
	kms/dmd_settings.o \
	kms/dmd_update.o \
	kms/dmd_vblank.o \
	engine/dmd_account.o \
	engine/dmd_book.o \
	engine/dmd_channel.o \
	engine/dmd_control.o \
	engine/dmd_demand.o \
	engine/dmd_dma.o \
	engine/dmd_engine.o \
	engine/dmd_epilogue.o \
	engine/dmd_forecast.o \
	engine/dmd_history.o \
	engine/dmd_job.o \
	engine/dmd_motor.o \
	engine/dmd_port.o \
	engine/dmd_reading.o \
	engine/dmd_region.o \
	engine/dmd_room.o \
	engine/dmd_run.o \
	engine/dmd_sample.o \
	engine/dmd_sequencer.o \
	engine/dmd_serializer.o \
	engine/dmd_source.o \
	engine/dmd_store.o \
	engine/dmd_sync.o \
	engine/dmd_times.o \
	engine/dmd_trace.o \
	engine/dmd_upload.o \
	$(dmd-sequence-objs) \
	$(dmd-slice-objs)

CFLAGS_engine/dmd_sample.o := -DDMD_WITHOUT_DRM
CFLAGS_engine/dmd_trace.o := -I$(src)/engine

obj-$(CONFIG_DRM_DMD) += dmd-drm.o
