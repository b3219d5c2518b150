/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_DRV_H
#define DMD_DRV_H

#include <linux/dmd/compat.h>
#include <linux/dmd/panel.h>
#include <linux/dmd/supervisor.h>
#include <linux/regmap.h>

#include <drm/drm_crtc.h>
#include <drm/drm_device.h>
#include <drm/drm_encoder.h>
#include <drm/drm_plane.h>

#include "dmd_crc.h"
#include "dmd_load.h"
#include "dmd_player.h"
#include "dmd_present.h"
#include "dmd_progress.h"
#include "dmd_regs.h"
#include "dmd_stream.h"
#include "dmd_upload.h"
#include "dmd_vblank.h"
#include "sequence/dmd_sequence.h"

struct dmd_device;

/**
 * struct dmd_head - the path to one DMD
 * @dmd: the serializer
 * @index: which of its heads
 * @panel: the DMD. It may be freed once the card is unplugged.
 * @target: what the compiler must know about both
 * @link: the supervisor's handle
 * @powered: the panel is prepared and enabled, so pictures may be armed
 * @plane: the primary plane
 * @crtc: the CRTC
 * @encoder: carries the LVDS bridge
 * @connector: the bridge's connector
 * @caps: the value of DMD_CAPS
 * @present: what the store holds
 * @upload: staging memory and slicing threads
 * @stream: the DMA channel
 * @player: what the sequencer is doing
 * @vblank: frame timing
 * @crc: the CRCs of frames
 * @load: what the supervisor knows of the light
 * @progress: tells user space how a sequence is going
 */
struct dmd_head {
	struct dmd_device *dmd;
	unsigned int index;
	struct dmd_panel *panel;
	struct dmd_target target;
	struct dmd_link link;
	bool powered;

	struct drm_plane plane;
	struct drm_crtc crtc;
	struct drm_encoder encoder;
	struct drm_connector *connector;
	struct drm_property_blob *caps;

	struct dmd_present present;
	struct dmd_upload upload;
	struct dmd_stream stream;
	struct dmd_player player;
	struct dmd_vblank vblank;
	struct dmd_crc crc;
	struct dmd_load load;
	struct dmd_progress progress;
};

/**
 * struct dmd_device - one serializer
 * @drm: its card
 * @regs: its registers
 * @slice_wq: runs the slicer on further cores
 * @sequence_property: DMD_SEQUENCE
 * @caps_property: DMD_CAPS
 * @heads: one without a DMD has no panel
 */
struct dmd_device {
	struct drm_device drm;
	struct regmap *regs;
	struct workqueue_struct *slice_wq;
	struct drm_property *sequence_property;
	struct drm_property *caps_property;
	struct dmd_head heads[DMD_MAX_HEADS];
};

#define to_dmd(d)		container_of(d, struct dmd_device, drm)
#define crtc_to_head(c)		container_of(c, struct dmd_head, crtc)

/* The first head from number @from on that has a DMD, or NULL. */
static inline struct dmd_head *dmd_head_from(struct dmd_device *dmd, unsigned int from)
{
	for (; from < DMD_MAX_HEADS; from++)
		if (dmd->heads[from].panel)
			return &dmd->heads[from];

	return NULL;
}

#define dmd_for_each_head(dmd) \
	for (struct dmd_head *head = dmd_head_from(dmd, 0); head; head = dmd_head_next(head))

static inline struct dmd_head *dmd_head_next(struct dmd_head *head)
{
	return dmd_head_from(head->dmd, head->index + 1);
}

static inline struct device *dmd_head_dev(struct dmd_head *head)
{
	return head->dmd->drm.dev;
}

static inline u32 dmd_reg(struct dmd_head *head, u32 offset)
{
	return DMD_HEAD_BASE(head->index) + offset;
}

/* An MMIO regmap without a clock or a cache cannot fail. */
static inline u32 dmd_read(struct dmd_head *head, u32 offset)
{
	unsigned int value = 0;

	regmap_read(head->dmd->regs, dmd_reg(head, offset), &value);

	return value;
}

static inline void dmd_write(struct dmd_head *head, u32 offset, u32 value)
{
	regmap_write(head->dmd->regs, dmd_reg(head, offset), value);
}

static inline void dmd_assign(struct dmd_head *head, u32 offset, u32 bits, bool set)
{
	regmap_update_bits(head->dmd->regs, dmd_reg(head, offset), bits, set ? bits : 0);
}

/* Sleeps until the bits @mask of a register are @value. */
static inline int dmd_poll(struct dmd_head *head, u32 offset, u32 mask, u32 value,
			   unsigned int timeout_ms)
{
	unsigned int now;

	return regmap_read_poll_timeout(head->dmd->regs, dmd_reg(head, offset), now,
					(now & mask) == value, 200,
					(u64)timeout_ms * USEC_PER_MSEC);
}

/* dmd_bridge.c */
int dmd_bridge_init(struct dmd_head *head);
void dmd_bridge_switch_off(struct dmd_head *head);

/* dmd_head.c */
int dmd_head_create(struct dmd_device *dmd, unsigned int index);
int dmd_head_compile_mode(struct dmd_head *head, const struct drm_display_mode *mode,
			  struct dmd_program *program);

/* dmd_link.c */
void dmd_link_quiesce(struct dmd_head *head);
int dmd_link_attach(struct dmd_head *head);

/* dmd_sample.c */
int dmd_sample_row(struct dmd_head *head, unsigned int row, u8 *duty);

#endif
