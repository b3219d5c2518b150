// SPDX-License-Identifier: GPL-2.0-only
/*
 * Drives the virtual board's stand-in for a GPU, with one buffer for each open
 * file. Like a real GPU's driver, it does no cache maintenance on an import.
 * Any ioctl on /dev/test-gpu takes one of these lines:
 *
 *   import FD                      draw into that dma-buf
 *   export BYTES cached|wc         draw into a new one, whose FD is returned
 *   draw OFFSET BYTES SEED STEP    word n of the buffer becomes SEED + n * STEP
 */

#include <linux/dma-buf.h>
#include <linux/dma-mapping.h>
#include <linux/dmd/compat.h>
#include <linux/io.h>
#include <linux/miscdevice.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/slab.h>
#include <linux/uaccess.h>
#include <linux/vmalloc.h>

/* As in tests/board/map.h */
enum { GPU_ADDRESS = 0x0, GPU_VALUE = 0x4, GPU_STEP = 0x8, GPU_WORDS = 0xc };

static struct device *gpu;
static void __iomem *registers;

struct client {
	struct dma_buf *dmabuf;
	struct dma_buf_attachment *attach;
	struct sg_table *table;
};

/* One of the GPU's own */
struct buffer {
	void *pixels;
	dma_addr_t address;
	struct sg_table table;
};

/* Nothing but a CPU reads these. */
static struct sg_table *refuse_map(struct dma_buf_attachment *attach, enum dma_data_direction dir)
{
	return ERR_PTR(-EOPNOTSUPP);
}

static void never_unmap(struct dma_buf_attachment *attach, struct sg_table *table,
			enum dma_data_direction dir)
{
}

static int buffer_vmap(struct dma_buf *dmabuf, struct iosys_map *map)
{
	struct buffer *buffer = dmabuf->priv;

	iosys_map_set_vaddr(map, buffer->pixels);
	return 0;
}

static int cached_begin(struct dma_buf *dmabuf, enum dma_data_direction dir)
{
	struct buffer *buffer = dmabuf->priv;

	dma_sync_sgtable_for_cpu(gpu, &buffer->table, DMA_BIDIRECTIONAL);
	return 0;
}

static void cached_free(struct buffer *buffer)
{
	sg_free_table(&buffer->table);
	vfree(buffer->pixels);
}

static void cached_release(struct dma_buf *dmabuf)
{
	struct buffer *buffer = dmabuf->priv;

	dma_unmap_sgtable(gpu, &buffer->table, DMA_BIDIRECTIONAL, 0);
	cached_free(buffer);
	kfree(buffer);
}

static int cached_alloc(struct buffer *buffer, u32 bytes)
{
	struct scatterlist *sg;
	int i, ret;

	buffer->pixels = vzalloc(bytes);
	if (!buffer->pixels)
		return -ENOMEM;

	ret = sg_alloc_table(&buffer->table, bytes / PAGE_SIZE, GFP_KERNEL);
	if (!ret) {
		for_each_sgtable_sg(&buffer->table, sg, i)
			sg_set_page(sg, vmalloc_to_page(buffer->pixels + i * PAGE_SIZE),
				    PAGE_SIZE, 0);
		ret = dma_map_sgtable(gpu, &buffer->table, DMA_BIDIRECTIONAL, 0);
	}
	if (ret)
		cached_free(buffer);
	return ret;
}

static void wc_release(struct dma_buf *dmabuf)
{
	struct buffer *buffer = dmabuf->priv;

	dma_free_wc(gpu, dmabuf->size, buffer->pixels, buffer->address);
	sg_free_table(&buffer->table);
	kfree(buffer);
}

static int wc_alloc(struct buffer *buffer, u32 bytes)
{
	if (sg_alloc_table(&buffer->table, 1, GFP_KERNEL))
		return -ENOMEM;

	buffer->pixels = dma_alloc_wc(gpu, bytes, &buffer->address, GFP_KERNEL);
	if (!buffer->pixels) {
		sg_free_table(&buffer->table);
		return -ENOMEM;
	}
	sg_dma_address(buffer->table.sgl) = buffer->address;
	sg_dma_len(buffer->table.sgl) = bytes;
	return 0;
}

static const struct dma_buf_ops cached_ops = {
	.map_dma_buf = refuse_map,
	.unmap_dma_buf = never_unmap,
	.vmap = buffer_vmap,
	.begin_cpu_access = cached_begin,
	.release = cached_release,
};

static const struct dma_buf_ops wc_ops = {
	.map_dma_buf = refuse_map,
	.unmap_dma_buf = never_unmap,
	.vmap = buffer_vmap,
	.release = wc_release,
};

/* Returns the dma-buf's file descriptor. */
static int gpu_export(struct client *client, u32 bytes, bool cached)
{
	struct buffer *buffer = kzalloc(sizeof(*buffer), GFP_KERNEL);
	DEFINE_DMA_BUF_EXPORT_INFO(info);
	struct dma_buf *dmabuf;
	int ret;

	if (!buffer)
		return -ENOMEM;

	info.ops = cached ? &cached_ops : &wc_ops;
	info.size = PAGE_ALIGN(bytes);
	info.flags = O_RDWR;
	info.priv = buffer;
	ret = (cached ? cached_alloc : wc_alloc)(buffer, info.size);
	if (ret) {
		kfree(buffer);
		return ret;
	}

	dmabuf = dma_buf_export(&info);
	if (WARN_ON(IS_ERR(dmabuf)))
		return PTR_ERR(dmabuf);

	client->dmabuf = dmabuf;
	client->table = &buffer->table;
	get_dma_buf(dmabuf);
	ret = dma_buf_fd(dmabuf, O_CLOEXEC);
	if (ret < 0)
		dma_buf_put(dmabuf);
	return ret;
}

static int gpu_import(struct client *client, int fd)
{
	client->dmabuf = dma_buf_get(fd);
	if (IS_ERR(client->dmabuf))
		return PTR_ERR(client->dmabuf);

	client->attach = dma_buf_attach(client->dmabuf, gpu);
	if (IS_ERR(client->attach))
		return PTR_ERR(client->attach);

	client->table = dma_buf_map_attachment_unlocked(client->attach, DMA_BIDIRECTIONAL);
	return PTR_ERR_OR_ZERO(client->table);
}

static int gpu_draw(struct client *client, u32 offset, u32 bytes, u32 seed, u32 step)
{
	struct scatterlist *sg;
	u32 at = 0;
	int i;

	if (IS_ERR_OR_NULL(client->table))
		return -ENOENT;

	writel(step, registers + GPU_STEP);
	for_each_sgtable_dma_sg(client->table, sg, i) {
		u32 from = max(offset, at), to = min(offset + bytes, at + sg_dma_len(sg));

		if (from < to) {
			writel(sg_dma_address(sg) + from - at, registers + GPU_ADDRESS);
			writel(seed + from / 4 * step, registers + GPU_VALUE);
			writel((to - from) / 4, registers + GPU_WORDS);
		}
		at += sg_dma_len(sg);
	}
	return 0;
}

static long gpu_ioctl(struct file *file, unsigned int request, unsigned long user_line)
{
	struct client *client = file->private_data;
	char line[64] = "", kind[8];
	u32 n[4];

	if (strncpy_from_user(line, (const char __user *)user_line, sizeof(line) - 1) < 0)
		return -EFAULT;

	if (sscanf(line, "draw %u %u %u %u", &n[0], &n[1], &n[2], &n[3]) == 4)
		return gpu_draw(client, n[0], n[1], n[2], n[3]);
	if (client->dmabuf)
		return -EBUSY;
	if (sscanf(line, "import %u", &n[0]) == 1)
		return gpu_import(client, n[0]);
	if (sscanf(line, "export %u %7s", &n[0], kind) == 2)
		return gpu_export(client, n[0], !strcmp(kind, "cached"));
	return -EINVAL;
}

static int gpu_open(struct inode *inode, struct file *file)
{
	struct client *client = kzalloc(sizeof(*client), GFP_KERNEL);

	file->private_data = client;
	return client ? 0 : -ENOMEM;
}

static int gpu_release(struct inode *inode, struct file *file)
{
	struct client *client = file->private_data;

	if (!IS_ERR_OR_NULL(client->attach)) {
		if (!IS_ERR(client->table))
			dma_buf_unmap_attachment_unlocked(client->attach, client->table,
							  DMA_BIDIRECTIONAL);
		dma_buf_detach(client->dmabuf, client->attach);
	}
	if (!IS_ERR_OR_NULL(client->dmabuf))
		dma_buf_put(client->dmabuf);
	kfree(client);
	return 0;
}

static const struct file_operations gpu_fops = {
	.owner = THIS_MODULE,
	.open = gpu_open,
	.release = gpu_release,
	.unlocked_ioctl = gpu_ioctl,
};

static struct miscdevice gpu_file = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "test-gpu",
	.fops = &gpu_fops,
};

static void gpu_deregister(void *file)
{
	misc_deregister(file);
}

static int gpu_probe(struct platform_device *pdev)
{
	int ret;

	gpu = &pdev->dev;
	registers = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(registers))
		return PTR_ERR(registers);

	ret = dma_set_mask_and_coherent(gpu, DMA_BIT_MASK(32));
	if (ret)
		return ret;

	ret = misc_register(&gpu_file);
	if (ret)
		return ret;

	return devm_add_action_or_reset(gpu, gpu_deregister, &gpu_file);
}

static const struct of_device_id gpu_of_match[] = {
	{ .compatible = "dmd-drm,test-gpu" },
	{ }
};

static struct platform_driver gpu_driver = {
	.probe = gpu_probe,
	.driver = {
		.name = "dmd-test-gpu",
		.of_match_table = gpu_of_match,
		.suppress_bind_attrs = true,
	},
};
module_platform_driver(gpu_driver);

MODULE_DESCRIPTION("The virtual board's stand-in for a GPU");
MODULE_LICENSE("GPL");
DMD_IMPORT_NS(DMA_BUF);
