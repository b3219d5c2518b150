/* SPDX-License-Identifier: GPL-2.0-only */
/* One DMD's KMS objects. */
#ifndef DMDCTL_DISPLAY_H
#define DMDCTL_DISPLAY_H

#include <drm/dmd_drm.h>

#include "fit.h"
#include "head.h"
#include "mode.h"

struct display {
	const struct head *head;
	int fd;
	drmModeConnector *connector;
	u32 crtc;
	u32 plane;
	struct drm_dmd_caps caps;
};

/* What one commit shows. Without @sequence it is video. */
struct scene {
	const drmModeModeInfo *mode;
	u32 framebuffer;
	u64 rotation;
	const struct drm_dmd_sequence *sequence;
};

static inline size_t sequence_size(const struct drm_dmd_sequence *sequence)
{
	return sizeof(*sequence) + sequence->num_entries * sizeof(*sequence->entries);
}

/* Opens the card to look only; another program may be using it. */
void display_open(struct display *display, const struct head *head);
void display_close(struct display *display);

/* Becomes DRM master, or returns false if another program stays it. */
bool display_acquire(struct display *display);
void display_release(struct display *display);

/*
 * Maps a cleared buffer of @frames frames, each as large as @canvas says, and
 * fills in the rest of @canvas. Returns a framebuffer of the first frame.
 */
u32 display_add_buffer(struct display *display, u32 fourcc, unsigned int bits, u32 frames,
		       struct canvas *canvas);
void display_remove_buffer(struct display *display, u32 framebuffer,
			   const struct canvas *canvas, u32 frames);

/* Returns 0 or an errno. A NULL @scene turns the DMD off. */
int display_commit(struct display *display, const struct scene *scene, u32 flags);

#endif
