// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: mapping framebuffers
 *
 * The shadow-plane helpers map a framebuffer for each commit, which costs more
 * than slicing a small update. Here a mapping stays after its commit.
 *
 * But a 32-bit kernel has only about 240 MiB of addresses for such mappings, and
 * needs them for its stacks and other drivers too. So the mappings that are not in
 * use may take only a share of that area, and a long strip is never mapped whole.
 * Neither limit is ever reached with 64 bits.
 */

#include <linux/dmd/compat.h>
#include <linux/vmalloc.h>

#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>

#include "dmd_map.h"

#define DMD_AREA_BYTES		((u64)(VMALLOC_END - VMALLOC_START))
#define DMD_MAX_IDLE_BYTES	(DMD_AREA_BYTES / 4)
/* Four heads, each going from one such strip to another, take half of the area. */
#define DMD_MAX_STRIP_BYTES	(DMD_AREA_BYTES / 16)

static DEFINE_MUTEX(dmd_idle_lock);
/* The one that has been idle for longest comes first. */
static LIST_HEAD(dmd_idle_maps);
static u64 dmd_idle_bytes;

static u64 dmd_map_bytes(const struct dmd_map *map)
{
	struct drm_gem_object **obj = map->fb->obj;
	u64 bytes = obj[0]->size;

	for (unsigned int i = 1; i < map->fb->format->num_planes; i++)
		if (obj[i] != obj[i - 1])
			bytes += obj[i]->size;

	return bytes;
}

static void dmd_map_end_idle(struct dmd_map *map)
{
	lockdep_assert_held(&dmd_idle_lock);

	if (list_empty(&map->idle))
		return;

	list_del_init(&map->idle);
	dmd_idle_bytes -= dmd_map_bytes(map);
}

static void dmd_map_undo(struct dmd_map *map)
{
	drm_gem_fb_vunmap(map->fb, map->planes);
	memset(map->planes, 0, sizeof(map->planes));
}

/* Returns whether it has unmapped any. */
static bool dmd_unmap_idle(u64 keep_bytes)
{
	bool any = false;

	mutex_lock(&dmd_idle_lock);
	while (dmd_idle_bytes > keep_bytes) {
		struct dmd_map *map = list_first_entry(&dmd_idle_maps, struct dmd_map, idle);

		dmd_map_end_idle(map);
		dmd_map_undo(map);
		any = true;
	}
	mutex_unlock(&dmd_idle_lock);

	return any;
}

/* An import can be mapped only by its exporter, and only whole. */
static bool dmd_map_is_in_parts(const struct dmd_map *map, bool strip)
{
	return strip && !map->fb->obj[0]->import_attach && dmd_map_bytes(map) > DMD_MAX_STRIP_BYTES;
}

bool dmd_map_fits(const struct dmd_map *map, bool strip)
{
	return dmd_map_is_in_parts(map, strip) || dmd_map_bytes(map) < DMD_AREA_BYTES;
}

struct page **dmd_map_pages(const struct dmd_map *map, bool strip)
{
	if (!dmd_map_is_in_parts(map, strip))
		return NULL;

	return to_drm_gem_shmem_obj(map->fb->obj[0])->pages;
}

static int dmd_map_pin(struct dmd_map *map)
{
	int ret = map->pinned ? 0 : drm_gem_shmem_pin(to_drm_gem_shmem_obj(map->fb->obj[0]));

	map->pinned = !ret;

	return ret;
}

static int dmd_map_whole(struct dmd_map *map)
{
	struct iosys_map planes[DRM_FORMAT_MAX_PLANES] = {};
	int ret;

	if (iosys_map_is_set(map->planes))
		return 0;

	ret = drm_gem_fb_vmap(map->fb, planes, NULL);
	/* Idle mappings may have left no gap that is long enough. */
	if (ret == -ENOMEM && dmd_unmap_idle(0))
		ret = drm_gem_fb_vmap(map->fb, planes, NULL);
	if (!ret)
		memcpy(map->planes, planes, sizeof(planes));

	return ret;
}

int dmd_map_get(struct dmd_map *map, bool strip)
{
	int ret;

	mutex_lock(&dmd_idle_lock);
	map->users++;
	dmd_map_end_idle(map);
	mutex_unlock(&dmd_idle_lock);

	mutex_lock(&map->lock);
	ret = dmd_map_is_in_parts(map, strip) ? dmd_map_pin(map) : dmd_map_whole(map);
	mutex_unlock(&map->lock);
	if (ret)
		dmd_map_put(map);

	return ret;
}

void dmd_map_put(struct dmd_map *map)
{
	mutex_lock(&dmd_idle_lock);
	if (!--map->users && iosys_map_is_set(map->planes)) {
		list_add_tail(&map->idle, &dmd_idle_maps);
		dmd_idle_bytes += dmd_map_bytes(map);
	}
	mutex_unlock(&dmd_idle_lock);

	dmd_unmap_idle(DMD_MAX_IDLE_BYTES);
}

void dmd_map_init(struct dmd_map *map, struct drm_framebuffer *fb)
{
	map->fb = fb;
	mutex_init(&map->lock);
	INIT_LIST_HEAD(&map->idle);
}

void dmd_map_release(struct dmd_map *map)
{
	mutex_lock(&dmd_idle_lock);
	dmd_map_end_idle(map);
	mutex_unlock(&dmd_idle_lock);

	dmd_map_undo(map);
	if (map->pinned)
		drm_gem_shmem_unpin(to_drm_gem_shmem_obj(map->fb->obj[0]));
	mutex_destroy(&map->lock);
}
