// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: buffers
 *
 * Buffers are cacheable shmem pages, since the CPU reads every pixel. A GPU that
 * renders into one goes past the cache, and DRM's own dma-bufs do nothing about
 * that. These remember each importer's mapping, so that it can be synced.
 */

#include <linux/dma-buf.h>
#include <linux/dma-mapping.h>
#include <linux/dmd/compat.h>
#include <linux/module.h>
#include <linux/pagemap.h>
#include <linux/shmem_fs.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_prime.h>

#include "dmd_gem.h"

/* Anything larger is a strip of patterns, which would crowd out low memory's other users. */
#define DMD_MAX_LOW_BYTES	SZ_256M

struct dmd_gem {
	struct drm_gem_shmem_object shmem;
	struct mutex lock; /* for the list */
	struct list_head mappings;
};

#define to_dmd_gem(obj)	container_of(obj, struct dmd_gem, shmem.base)

/**
 * struct dmd_mapping - a buffer as another device sees it
 * @node: in &dmd_gem.mappings
 * @dev: the importer
 * @dir: what it said that it would do
 * @bounced: it works on a copy
 * @table: the pages and their addresses
 * @lent: the importer's copy of @table, which dma-buf's debugging scrambles
 */
struct dmd_mapping {
	struct list_head node;
	struct device *dev;
	enum dma_data_direction dir;
	bool bounced;
	struct sg_table table;
	struct sg_table lent;
};

static void dmd_mapping_sync(struct dmd_mapping *map, u64 start, u64 end)
{
	/*
	 * An importer that only reads will still have mapped both ways, so what
	 * the CPU drew is written back before the cache is dropped. Doing that to
	 * a copy would overwrite what the device drew.
	 */
	bool clean = map->dir == DMA_BIDIRECTIONAL && !map->bounced;
	struct scatterlist *sg;
	unsigned int i;
	u64 at = 0;

	if (map->dir == DMA_TO_DEVICE)
		return;

	/* A segment that an IOMMU has merged cannot be synced by itself. */
	if (map->table.nents != map->table.orig_nents) {
		if (clean)
			dma_sync_sgtable_for_device(map->dev, &map->table, map->dir);
		dma_sync_sgtable_for_cpu(map->dev, &map->table, map->dir);
		return;
	}

	for_each_sgtable_dma_sg(&map->table, sg, i) {
		u64 from = max(start, at), to = min(end, at + sg_dma_len(sg));

		if (from < to) {
			if (clean)
				dma_sync_single_range_for_device(map->dev, sg_dma_address(sg),
								 from - at, to - from, map->dir);
			dma_sync_single_range_for_cpu(map->dev, sg_dma_address(sg), from - at,
						      to - from, map->dir);
		}
		at += sg_dma_len(sg);
	}
}

/* Shows the CPU what importers wrote from @start up to @end. An import has none. */
void dmd_gem_sync(struct drm_gem_object *obj, u64 start, u64 end)
{
	struct dmd_gem *gem = to_dmd_gem(obj);
	struct dmd_mapping *map;

	mutex_lock(&gem->lock);
	list_for_each_entry(map, &gem->mappings, node)
		dmd_mapping_sync(map, start, end);
	mutex_unlock(&gem->lock);
}

static int dmd_gem_begin_cpu_access(struct dma_buf *dmabuf, enum dma_data_direction dir)
{
	long ret;

	/* dma-buf waits too, but only afterwards, when the cache could be stale again. */
	ret = dma_resv_wait_timeout(dmabuf->resv, DMA_RESV_USAGE_WRITE, true,
				    MAX_SCHEDULE_TIMEOUT);
	if (ret < 0)
		return ret;

	dmd_gem_sync(dmabuf->priv, 0, dmabuf->size);

	return 0;
}

static int dmd_gem_end_cpu_access(struct dma_buf *dmabuf, enum dma_data_direction dir)
{
	struct drm_gem_object *obj = dmabuf->priv;
	struct dmd_gem *gem = to_dmd_gem(obj);
	struct dmd_mapping *map;

	if (dir == DMA_FROM_DEVICE)
		return 0;

	mutex_lock(&gem->lock);
	list_for_each_entry(map, &gem->mappings, node)
		dma_sync_sgtable_for_device(map->dev, &map->table, map->dir);
	mutex_unlock(&gem->lock);

	return 0;
}

static int dmd_mapping_lend(struct dmd_mapping *map)
{
	struct scatterlist *sg, *copy;
	unsigned int i;
	int ret;

	ret = sg_alloc_table(&map->lent, map->table.orig_nents, GFP_KERNEL);
	if (ret)
		return ret;

	map->lent.nents = map->table.nents;
	copy = map->lent.sgl;
	for_each_sgtable_sg(&map->table, sg, i) {
		sg_set_page(copy, sg_page(sg), sg->length, sg->offset);
		sg_dma_address(copy) = sg_dma_address(sg);
		sg_dma_len(copy) = sg_dma_len(sg);
		copy = sg_next(copy);
	}

	return 0;
}

/* Only a device that may have to bounce has a limit to its mappings' size. */
static bool dmd_mapping_bounces(struct dmd_mapping *map)
{
	struct scatterlist *sg;
	unsigned int i;

	if (dma_max_mapping_size(map->dev) == SIZE_MAX)
		return false;

	for_each_sgtable_dma_sg(&map->table, sg, i)
		if (sg_dma_address(sg) != sg_phys(sg))
			return true;

	return false;
}

static struct sg_table *dmd_gem_map(struct dma_buf_attachment *attach, enum dma_data_direction dir)
{
	struct device *dev = attach->dev;
	size_t segment = min_t(size_t, dma_max_mapping_size(dev), dma_get_max_seg_size(dev));
	struct drm_gem_object *obj = attach->dmabuf->priv;
	struct dmd_gem *gem = to_dmd_gem(obj);
	struct dmd_mapping *map;
	int ret;

	map = kzalloc(sizeof(*map), GFP_KERNEL);
	if (!map)
		return ERR_PTR(-ENOMEM);
	map->dev = dev;
	map->dir = dir;

	/* Attaching has pinned the pages. */
	ret = sg_alloc_table_from_pages_segment(&map->table, gem->shmem.pages,
						obj->size >> PAGE_SHIFT, 0, obj->size,
						max_t(size_t, segment, PAGE_SIZE), GFP_KERNEL);
	if (ret)
		goto free_table;

	/* This syncs, or the zeroes in the cache could later fall on what the device drew. */
	ret = dma_map_sgtable(dev, &map->table, dir, 0);
	if (ret)
		goto free_table;

	ret = dmd_mapping_lend(map);
	if (ret)
		goto unmap;

	map->bounced = dmd_mapping_bounces(map);
	mutex_lock(&gem->lock);
	list_add(&map->node, &gem->mappings);
	mutex_unlock(&gem->lock);

	return &map->lent;

unmap:
	dma_unmap_sgtable(dev, &map->table, dir, DMA_ATTR_SKIP_CPU_SYNC);
free_table:
	sg_free_table(&map->table);
	kfree(map);

	return ERR_PTR(ret);
}

static void dmd_gem_unmap(struct dma_buf_attachment *attach, struct sg_table *lent,
			  enum dma_data_direction dir)
{
	struct dmd_mapping *map = container_of(lent, struct dmd_mapping, lent);
	struct drm_gem_object *obj = attach->dmabuf->priv;
	struct dmd_gem *gem = to_dmd_gem(obj);

	mutex_lock(&gem->lock);
	dmd_mapping_sync(map, 0, obj->size);
	list_del(&map->node);
	mutex_unlock(&gem->lock);

	dma_unmap_sgtable(map->dev, &map->table, map->dir, DMA_ATTR_SKIP_CPU_SYNC);
	sg_free_table(&map->lent);
	sg_free_table(&map->table);
	kfree(map);
}

static const struct dma_buf_ops dmd_gem_dmabuf_ops = {
	.attach = drm_gem_map_attach,
	.detach = drm_gem_map_detach,
	.map_dma_buf = dmd_gem_map,
	.unmap_dma_buf = dmd_gem_unmap,
	.release = drm_gem_dmabuf_release,
	.begin_cpu_access = dmd_gem_begin_cpu_access,
	.end_cpu_access = dmd_gem_end_cpu_access,
	.mmap = drm_gem_dmabuf_mmap,
	.vmap = drm_gem_dmabuf_vmap,
	.vunmap = drm_gem_dmabuf_vunmap,
};

static struct dma_buf *dmd_gem_export(struct drm_gem_object *obj, int flags)
{
	DEFINE_DMA_BUF_EXPORT_INFO(info);

	info.ops = &dmd_gem_dmabuf_ops;
	info.size = obj->size;
	info.flags = flags;
	info.priv = obj;
	info.resv = obj->resv;

	return drm_gem_dmabuf_export(obj->dev, &info);
}

/*
 * Only the CPU reads an import, so it gets no DMA mapping. If that were a bounce
 * buffer, the exporter's syncs would copy it over the picture.
 */
struct drm_gem_object *dmd_gem_import(struct drm_device *drm, struct dma_buf *dmabuf)
{
	struct drm_gem_object *obj = dmabuf->priv;
	struct dma_buf_attachment *attach;

	if (dmabuf->ops == &dmd_gem_dmabuf_ops && obj->dev == drm) {
		drm_gem_object_get(obj);
		return obj;
	}

	attach = dma_buf_attach(dmabuf, drm->dev);
	if (IS_ERR(attach))
		return ERR_CAST(attach);

	obj = drm_gem_shmem_prime_import_sg_table(drm, attach, NULL);
	if (IS_ERR(obj)) {
		dma_buf_detach(dmabuf, attach);
		return obj;
	}

	get_dma_buf(dmabuf);
	obj->import_attach = attach;
	obj->resv = dmabuf->resv;

	return obj;
}

/*
 * When memory runs out, shmem keeps the pages that it did get. The client would then be
 * killed at its next page fault, before it could free the buffer and ask for less.
 */
static void dmd_gem_drop_pages(struct drm_gem_object *obj)
{
	shmem_truncate_range(file_inode(obj->filp), 0, -1);
}

static int dmd_gem_mmap(struct drm_gem_object *obj, struct vm_area_struct *vma)
{
	bool blank = obj->filp && !file_inode(obj->filp)->i_blocks;
	int ret;

	ret = drm_gem_shmem_object_mmap(obj, vma);
	if (ret == -ENOMEM && blank)
		dmd_gem_drop_pages(obj);

	return ret;
}

static const struct drm_gem_object_funcs dmd_gem_funcs = {
	.free = drm_gem_shmem_object_free,
	.print_info = drm_gem_shmem_object_print_info,
	.export = dmd_gem_export,
	.pin = drm_gem_shmem_object_pin,
	.unpin = drm_gem_shmem_object_unpin,
	.get_sg_table = drm_gem_shmem_object_get_sg_table,
	.vmap = drm_gem_shmem_object_vmap,
	.vunmap = drm_gem_shmem_object_vunmap,
	.mmap = dmd_gem_mmap,
	.vm_ops = &drm_gem_shmem_vm_ops,
};

struct drm_gem_object *dmd_gem_create_object(struct drm_device *drm, size_t size)
{
	struct dmd_gem *gem = kzalloc(sizeof(*gem), GFP_KERNEL);

	if (!gem)
		return ERR_PTR(-ENOMEM);

	mutex_init(&gem->lock);
	INIT_LIST_HEAD(&gem->mappings);
	gem->shmem.base.funcs = &dmd_gem_funcs;

	return &gem->shmem.base;
}

/* Where all memory is high, so is the DMA32 zone, which drm_gem_get_pages() takes for a bug. */
static bool dmd_has_low_zone(void)
{
	struct page *page;
	bool low;

	if (!IS_ENABLED(CONFIG_ZONE_DMA32))
		return false;

	page = alloc_page(GFP_KERNEL | GFP_DMA32 | __GFP_NORETRY | __GFP_NOWARN);
	if (!page)
		return false;

	low = zone_end_pfn(page_zone(page)) <= BIT(32 - PAGE_SHIFT);
	__free_page(page);

	return low;
}

/* Takes the pages from below 4 GiB, for a 32-bit GPU's sake, as long as there is room. */
static void dmd_gem_place_low(struct drm_gem_shmem_object *shmem)
{
	struct address_space *mapping = shmem->base.filp->f_mapping;
	gfp_t anywhere = mapping_gfp_mask(mapping);

	mapping_set_gfp_mask(mapping, (anywhere & ~__GFP_HIGHMEM) | __GFP_DMA32);
	if (drm_gem_shmem_pin(shmem)) {
		dmd_gem_drop_pages(&shmem->base);
		mapping_set_gfp_mask(mapping, anywhere);
	} else {
		drm_gem_shmem_unpin(shmem);
	}
}

int dmd_gem_dumb_create(struct drm_file *file, struct drm_device *drm,
			struct drm_mode_create_dumb *args)
{
	struct drm_gem_shmem_object *shmem;
	int ret;

	/* DRM has checked that these fit 32 bits. */
	args->pitch = DIV_ROUND_UP_ULL((u64)args->width * args->bpp, 8);
	args->size = PAGE_ALIGN(args->pitch * args->height);

	shmem = drm_gem_shmem_create(drm, args->size);
	if (IS_ERR(shmem))
		return PTR_ERR(shmem);

	if (args->size <= DMD_MAX_LOW_BYTES && dmd_has_low_zone())
		dmd_gem_place_low(shmem);

	ret = drm_gem_handle_create(file, &shmem->base, &args->handle);
	drm_gem_object_put(&shmem->base);

	return ret;
}

DMD_IMPORT_NS(DMA_BUF);
