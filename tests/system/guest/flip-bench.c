// SPDX-License-Identifier: GPL-2.0-only
/*
 * flip-bench FRAMES: in each mode of the first head, flips between two buffers as
 * a compositor does, and marks each step in the kernel's trace.
 */

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kms.h"

#define DAMAGE_SIDE	64
/* Enough to take in a fair share of the supervisor's periodic work */
#define DAMAGE_COMMITS	60
#define STILL_US	1000000

static int marker;

static void commit_and_wait(struct kms_head *head, drmModeAtomicReq *req)
{
	kms_must(drmModeAtomicCommit(head->fd, req,
				     DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT, NULL));
	kms_must(kms_wait_flip(head->fd, 2000, NULL));
}

/* With @spread_us, the commits begin at evenly spaced times after a flip. */
static void flip(struct kms_head *head, const struct kms_buffer *buffers, const char *name,
		 int commits, __u32 damage, int spread_us)
{
	drmModeAtomicReq *req[2];

	for (int i = 0; i < 2; i++) {
		req[i] = drmModeAtomicAlloc();
		kms_add(req[i], head->fd, head->plane, "FB_ID", buffers[i].fb);
		kms_add(req[i], head->fd, head->plane, "FB_DAMAGE_CLIPS", damage);
		/* Both banks must have seen this kind of update before it counts. */
		commit_and_wait(head, req[i]);
	}

	dprintf(marker, "begin %s", name);
	for (int i = 0; i < commits; i++) {
		if (spread_us)
			usleep(i * spread_us / commits);
		dprintf(marker, "commit");
		commit_and_wait(head, req[i % 2]);
	}
	dprintf(marker, "end");

	drmModeAtomicFree(req[0]);
	drmModeAtomicFree(req[1]);
}

static void run_mode(struct kms_head *head, const drmModeModeInfo *mode, int commits)
{
	struct drm_mode_rect rect = { 301, 301, 301 + DAMAGE_SIDE, 301 + DAMAGE_SIDE };
	int frame_us = 1000LL * mode->htotal * mode->vtotal / mode->clock;
	drmModeAtomicReq *req = drmModeAtomicAlloc();
	__u32 pitch = 4 * mode->hdisplay, damage;
	struct kms_buffer buffers[2];

	for (int i = 0; i < 2; i++) {
		kms_buffer_create(head->fd, &buffers[i], (size_t)pitch * mode->vdisplay);
		kms_must(kms_buffer_add_fb(&buffers[i], DRM_FORMAT_XRGB8888, mode->hdisplay,
					   mode->vdisplay, pitch, 0));
		memset(buffers[i].map, 0x40 << i, buffers[i].size);
	}
	kms_add_mode(req, head, mode);
	kms_add_plane(req, head, buffers[1].fb, 0, 0);
	kms_must(kms_commit(head->fd, req, DRM_MODE_ATOMIC_ALLOW_MODESET));
	kms_must(drmModeCreatePropertyBlob(head->fd, &rect, sizeof(rect), &damage));

	dprintf(marker, "mode %u %u %u", mode->hdisplay, mode->vdisplay, mode->vrefresh);
	flip(head, buffers, "full", commits, 0, 0);
	flip(head, buffers, "spread", commits, 0, frame_us);
	flip(head, buffers, "damage", DAMAGE_COMMITS, damage, 0);

	dprintf(marker, "begin still");
	usleep(STILL_US);
	dprintf(marker, "end");

	kms_buffer_destroy(&buffers[0]);
	kms_buffer_destroy(&buffers[1]);
}

int main(int argc, char **argv)
{
	int commits = argc == 2 ? atoi(argv[1]) : 0;
	struct kms kms;

	if (commits <= 0)
		errx(2, "usage: flip-bench FRAMES");
	marker = open("/sys/kernel/tracing/trace_marker", O_WRONLY);
	kms_must(marker < 0);
	kms_open(&kms);

	for (int i = 0; i < kms.heads[0].num_modes; i++)
		run_mode(&kms.heads[0], &kms.heads[0].modes[i], commits);
	return 0;
}
