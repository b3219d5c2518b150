/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SIGNAL_H
#define DMD_SIGNAL_H

#include <linux/dmd/compat.h>

#include <drm/drm_connector.h>

/**
 * struct dmd_signal - a connector's DMD_FRAME_SIGNAL
 * @funcs: the connector's own, extended for the property
 * @property: the property
 * @initial: its value until a client sets another
 */
struct dmd_signal {
	struct drm_connector_funcs funcs;
	struct drm_property *property;
	u32 initial;
};

/* Before the connector has a state */
int dmd_signal_init(struct dmd_signal *signal, struct drm_connector *connector, u32 initial);
/* Passes each connector's value on to its CRTC's state. Before the check for a modeset. */
void dmd_signal_check(struct drm_atomic_state *atomic);

#endif
