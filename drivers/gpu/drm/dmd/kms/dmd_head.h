/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_HEAD_H
#define DMD_HEAD_H

#include <linux/dmd/panel.h>

#include "dmd_balance.h"
#include "dmd_crtc.h"
#include "dmd_output.h"
#include "dmd_plane.h"
#include "dmd_progress.h"
#include "dmd_recovery.h"
#include "dmd_settings.h"

/**
 * struct dmd_head - the path to one DMD. Only the probe and the event handler see it whole.
 * @panel: the DMD. It may be freed once the card is unplugged.
 * @engine: the hardware
 * @listener: passes the engine's events to @crtc, @progress and @recovery
 * @plane: the primary plane
 * @crtc: the CRTC
 * @output: the encoder, bridge and connector
 * @settings: the connector's own properties
 * @progress: reports to user space how a sequence is going
 * @colour: reports what its gamma table and CTM do
 * @crtc_id: names it for messages
 * @balance: reports its white balance
 * @recovery: brings the picture back after a fault
 */
struct dmd_head {
	struct dmd_panel *panel;
	struct dmd_engine engine;
	struct dmd_listener listener;
	struct dmd_plane plane;
	struct dmd_crtc crtc;
	struct dmd_output output;
	struct dmd_settings settings;
	struct dmd_progress progress;
	struct dev_ext_attribute colour;
	struct dev_ext_attribute crtc_id;
	struct dmd_balance balance;
	struct dmd_recovery recovery;
};

int dmd_head_init(struct dmd_head *head, struct drm_device *drm, struct dmd_serializer *serializer,
		  const struct dmd_crtc_properties *properties, unsigned int index);
void dmd_head_finish(struct dmd_head *head);

#endif
