// SPDX-License-Identifier: GPL-2.0-only
/* Framebuffers: whose they are, and what must be synced before the CPU reads them. */

#include <linux/dma-buf.h>
#include <linux/dmd/compat.h>
#include <linux/mm.h>
#include <linux/slab.h>

#include <drm/drm_damage_helper.h>
#include <drm/drm_file.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>

#include "../engine/dmd_room.h"
#include "dmd_fb.h"
#include "dmd_gem.h"

struct dmd_fb {
	struct drm_framebuffer base;
	struct dmd_map map;
	struct dmd_tag *tag;
	bool console;
	bool dirtied;
};

#define to_dmd_fb(fb)	container_of(fb, struct dmd_fb, base)

struct dmd_map *dmd_fb_map(struct drm_framebuffer *base)
{
	return &to_dmd_fb(base)->map;
}

struct dmd_tag *dmd_fb_tag(struct drm_framebuffer *base)
{
	return to_dmd_fb(base)->tag;
}

/* The shmem helpers refuse imports in I/O memory. */
const u8 *dmd_fb_buffer(struct drm_framebuffer *base, unsigned int plane)
{
	return to_dmd_fb(base)->map.planes[plane].vaddr;
}

bool dmd_fb_is_console(struct drm_framebuffer *base)
{
	return to_dmd_fb(base)->console;
}

bool dmd_fb_was_dirtied(struct drm_framebuffer *base)
{
	return READ_ONCE(to_dmd_fb(base)->dirtied);
}

bool dmd_fb_is_imported(const struct drm_framebuffer *fb)
{
	for (unsigned int i = 0; i < fb->format->num_planes; i++)
		if (fb->obj[i]->import_attach)
			return true;

	return false;
}

/*
 * If no exporter has anything to do, dma_buf_begin_cpu_access() only waits for
 * the implicit fences. The commit has done that, unless its client gave a fence
 * of its own in order to opt out.
 */
static bool dmd_fb_exporter_syncs(const struct drm_framebuffer *fb)
{
	for (unsigned int i = 0; i < fb->format->num_planes; i++) {
		const struct dma_buf_attachment *attach = fb->obj[i]->import_attach;

		if (attach && (attach->dmabuf->ops->begin_cpu_access ||
			       attach->dmabuf->ops->end_cpu_access))
			return true;
	}

	return false;
}

int dmd_fb_begin_read(struct drm_framebuffer *fb)
{
	return dmd_fb_exporter_syncs(fb) ? drm_gem_fb_begin_cpu_access(fb, DMA_FROM_DEVICE) : 0;
}

void dmd_fb_end_read(struct drm_framebuffer *fb)
{
	if (dmd_fb_exporter_syncs(fb))
		drm_gem_fb_end_cpu_access(fb, DMA_FROM_DEVICE);
}

/* Shows the CPU what other devices wrote. A strip's rows go on beyond the height. */
void dmd_fb_sync_rows(struct drm_framebuffer *fb, u32 first, u32 count)
{
	for (unsigned int i = 0; count && i < fb->format->num_planes; i++) {
		u32 step = i ? fb->format->vsub : 1;
		u64 top = first / step, bottom = DIV_ROUND_UP_ULL((u64)first + count, step);

		dmd_gem_sync(fb->obj[i], fb->offsets[i] + top * fb->pitches[i],
			     fb->offsets[i] + bottom * fb->pitches[i]);
	}
}

/*
 * In Linux 6.12, a mapping of /dev/fb0 takes each page that it touches from shmem, and leaves
 * it with no owner. Freeing the buffer would then try for ever to remove that page.
 */
static void dmd_fb_reclaim_pages(struct drm_gem_object *obj)
{
	struct page **pages = to_drm_gem_shmem_obj(obj)->pages;

	for (size_t i = 0; i < obj->size >> PAGE_SHIFT; i++)
		page_folio(pages[i])->mapping = obj->filp->f_mapping;
}

static void dmd_fb_destroy(struct drm_framebuffer *base)
{
	struct dmd_fb *fb = to_dmd_fb(base);

	if (fb->console && iosys_map_is_set(fb->map.planes))
		dmd_fb_reclaim_pages(base->obj[0]);
	dmd_map_release(&fb->map);
	dmd_tag_retire(fb->tag);
	drm_gem_fb_destroy(base);
}

static int dmd_fb_dirty(struct drm_framebuffer *base, struct drm_file *file, unsigned int flags,
			unsigned int color, struct drm_clip_rect *clips, unsigned int num_clips)
{
	WRITE_ONCE(to_dmd_fb(base)->dirtied, true);

	return drm_atomic_helper_dirtyfb(base, file, flags, color, clips, num_clips);
}

static const struct drm_framebuffer_funcs dmd_fb_funcs = {
	.destroy = dmd_fb_destroy,
	.create_handle = drm_gem_fb_create_handle,
	.dirty = dmd_fb_dirty,
};

struct drm_framebuffer *dmd_fb_create(struct drm_device *drm, struct drm_file *file,
				      const struct drm_mode_fb_cmd2 *cmd)
{
	struct dmd_fb *fb;
	int ret;

	fb = kzalloc(sizeof(*fb), GFP_KERNEL);
	if (!fb)
		return ERR_PTR(-ENOMEM);
	fb->tag = dmd_tag_alloc();
	if (!fb->tag) {
		kfree(fb);
		return ERR_PTR(-ENOMEM);
	}
	dmd_map_init(&fb->map, &fb->base);
	/* Only user space opens the card through the file system. */
	fb->console = !file->filp;

	ret = dmd_gem_fb_init(drm, &fb->base, file, cmd, &dmd_fb_funcs);
	if (ret) {
		dmd_tag_retire(fb->tag);
		kfree(fb);
		return ERR_PTR(ret);
	}

	/* dmd_fb_reclaim_pages() needs its pages, even if the console is never shown. */
	ret = fb->console ? dmd_map_get(&fb->map, false) : 0;
	if (ret) {
		drm_framebuffer_put(&fb->base);
		return ERR_PTR(ret);
	}

	return &fb->base;
}
