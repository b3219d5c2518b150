/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_MAP_H
#define DMD_MAP_H

#include <linux/iosys-map.h>
#include <linux/list.h>
#include <linux/mutex.h>

#include <drm/drm_fourcc.h>

struct drm_framebuffer;
struct page;

/**
 * struct dmd_map - how the CPU reaches a framebuffer's pixels
 * @fb: whose
 * @lock: guards @planes and @pinned, since two heads may map it at once
 * @planes: where its buffers are mapped, if they are
 * @pinned: its pages are kept in memory, to be mapped a part at a time
 * @users: plane states that show it; under the lock of the idle list. A pipelined
 *	flip needs no count of its own, since the commit that replaces it waits for it.
 * @idle: in that list, while it is mapped and has no users
 */
struct dmd_map {
	struct drm_framebuffer *fb;
	struct mutex lock; /* see above */
	struct iosys_map planes[DRM_FORMAT_MAX_PLANES];
	bool pinned;
	unsigned int users;
	struct list_head idle;
};

void dmd_map_init(struct dmd_map *map, struct drm_framebuffer *fb);
void dmd_map_release(struct dmd_map *map);

/* In these calls, @strip says that the framebuffer is to be read as patterns. */
bool dmd_map_fits(const struct dmd_map *map, bool strip);
int dmd_map_get(struct dmd_map *map, bool strip);
void dmd_map_put(struct dmd_map *map);
/* After dmd_map_get(): the pages of a strip that is too long to be mapped whole, or NULL. */
struct page **dmd_map_pages(const struct dmd_map *map, bool strip);

#endif
