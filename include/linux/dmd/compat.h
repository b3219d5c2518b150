/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Every difference between the supported kernels. Makefile.compat searches the kernel's headers
 * and defines each DMD_HAVE_*. Only a change that no header shows is told by its version.
 */
#ifndef LINUX_DMD_COMPAT_H
#define LINUX_DMD_COMPAT_H

#include <linux/version.h>

#define DMD_LINUX_SINCE(major, minor) \
	(LINUX_VERSION_MAJOR * 100 + LINUX_VERSION_PATCHLEVEL >= (major) * 100 + (minor))

#ifndef DMD_HAVE_CLEANUP
#error "this folder's Makefile must include Makefile.compat; run scripts/add-to-kernel again"
#elif !DMD_LINUX_SINCE(6, 1) || !DMD_HAVE_CLEANUP
#error "dmd-drm needs Linux 6.1 or later with <linux/cleanup.h>, which came in 6.1.79 and 6.5"
#endif

#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/kmsg_dump.h>
#include <linux/pwm.h>
#include <linux/sysfs.h>
#include <linux/thermal.h>

/* The core kernel */

#if !DMD_HAVE_ZONE_PRIV
#define thermal_zone_device_priv(zone)	((zone)->devdata)
#endif

#if !DMD_HAVE_ZONE_DEVICE
#define thermal_zone_device(zone)	(&(zone)->device)
#endif

#if !DMD_HAVE_PWM_MIGHT_SLEEP
#define pwm_apply_might_sleep	pwm_apply_state
#endif

/* What &kmsg_dumper.dump is passed */
#if DMD_HAVE_DUMP_DETAIL
#define DMD_DUMP_DETAIL		struct kmsg_dump_detail *
#define dmd_dump_reason(detail)	((detail)->reason)
#else
#define DMD_DUMP_DETAIL		enum kmsg_dump_reason
#define dmd_dump_reason(detail)	(detail)
#endif

/* The member of struct platform_driver that takes a void function */
#if DMD_HAVE_VOID_REMOVE
#define DMD_REMOVE	remove
#else
#define DMD_REMOVE	remove_new
#endif

#if DMD_HAVE_UNALIGNED_H
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#if !DMD_HAVE_HRTIMER_SETUP
static inline void dmd_hrtimer_setup(struct hrtimer *timer,
				     enum hrtimer_restart (*function)(struct hrtimer *),
				     clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

#define hrtimer_setup dmd_hrtimer_setup
#endif

#if DMD_HAVE_QUOTED_NS
#define DMD_IMPORT_NS(name)	MODULE_IMPORT_NS(#name)
#else
#define DMD_IMPORT_NS(name)	MODULE_IMPORT_NS(name)
#endif

/* Whether a GPIO is a proxy for a line that several nodes name */
#ifdef CONFIG_GPIO_SHARED
#define dmd_gpio_is_shared(gpio)	gpiod_is_shared(gpio)
#else
#define dmd_gpio_is_shared(gpio)	((void)(gpio), false)
#endif

#if DMD_HAVE_CONST_BIN
#define DMD_BIN_CONST	const
#else
#define DMD_BIN_CONST
#endif

/* An attribute's method, or NULL. With CONFIG_CFI its const form is a member of its own. */
#ifdef __DEVICE_ATTR_SHOW_STORE
#define dmd_const_show(attr)	((attr)->show_const)
#define dmd_const_store(attr)	((attr)->store_const)
#else
#define dmd_const_show(attr)	((attr)->show)
#define dmd_const_store(attr)	((attr)->store)
#endif

#if defined(CONFIG_ARM64) && defined(CONFIG_KERNEL_MODE_NEON)
#include <asm/neon.h>

#if DMD_HAVE_NEON_BUFFER
/* Only a section that can be preempted needs a buffer for the registers. */
static inline void dmd_neon_begin(void)
{
	preempt_disable();
	kernel_neon_begin(NULL);
}

static inline void dmd_neon_end(void)
{
	kernel_neon_end(NULL);
	preempt_enable();
}
#else
#define dmd_neon_begin	kernel_neon_begin
#define dmd_neon_end	kernel_neon_end
#endif
#endif

/* The supervisor knows no DRM, and its Makefile says so. */
#ifndef DMD_WITHOUT_DRM

#include <linux/backlight.h>

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_bridge_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_file.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_panel.h>

/* The DRM device and its framebuffers */

#if DMD_HAVE_ATOMIC_COMMIT
#define drm_atomic_state	drm_atomic_commit
#define drm_atomic_state_alloc	drm_atomic_commit_alloc
#define drm_atomic_state_put	drm_atomic_commit_put
#endif

#if DMD_HAVE_FBDEV_SHMEM_H
#include <drm/drm_fbdev_shmem.h>
#elif DMD_HAVE_FBDEV_GENERIC_H
#include <drm/drm_fbdev_generic.h>
#else
#include <drm/drm_fb_helper.h>
#endif

/* Late releases of 6.12 have drm_client_setup() too, but not for buffers in shmem. */
#ifdef DRM_FBDEV_SHMEM_DRIVER_OPS
#if DMD_HAVE_CLIENTS_FOLDER
#include <drm/clients/drm_client_setup.h>
#else
#include <drm/drm_client_setup.h>
#endif

#define DMD_DRIVER_OPS		DRM_FBDEV_SHMEM_DRIVER_OPS
#define dmd_fbdev_setup(drm)	drm_client_setup(drm, NULL)
#else
/* Before 6.11, the kernel warns of a driver without a date. */
#define DMD_DRIVER_OPS		.date = "0"

#if DMD_HAVE_FBDEV_SHMEM_H
#define dmd_fbdev_setup(drm)	drm_fbdev_shmem_setup(drm, 32)
#else
#define dmd_fbdev_setup(drm)	drm_fbdev_generic_setup(drm, 32)
#endif
#endif

#ifdef FOP_UNSIGNED_OFFSET
#define DMD_FOP_FLAGS		.fop_flags = FOP_UNSIGNED_OFFSET,
#else
#define DMD_FOP_FLAGS
#endif

/*
 * For a thread of the process that opened @file, before the ioctl @cmd. Without privilege,
 * Linux 6.1 lets only the opening thread take or drop master; later ones let the process.
 * No header shows that change, but drm_file_update_pid() builds on it.
 */
static inline void dmd_let_thread_be_master(struct drm_file *file, unsigned int cmd)
{
#if !DMD_LINUX_SINCE(6, 4) && !DMD_HAVE_UPDATE_PID
	struct pid *pid;

	if (cmd != DRM_IOCTL_SET_MASTER && cmd != DRM_IOCTL_DROP_MASTER)
		return;

	pid = get_pid(task_pid(current));
	mutex_lock(&file->minor->dev->filelist_mutex);
	swap(file->pid, pid);
	mutex_unlock(&file->minor->dev->filelist_mutex);
	put_pid(pid);
#endif
}

#if !DMD_HAVE_PRIME_MMAP
#define DMD_PRIME_OPS(import)	.gem_prime_import = import
#else
#define DMD_PRIME_OPS(import) \
	.prime_handle_to_fd = drm_gem_prime_handle_to_fd, \
	.prime_fd_to_handle = drm_gem_prime_fd_to_handle, \
	.gem_prime_mmap = drm_gem_prime_mmap, \
	.gem_prime_import = import
#endif

#if DMD_HAVE_FB_INFO
struct drm_framebuffer *dmd_fb_create(struct drm_device *drm, struct drm_file *file,
				      const struct drm_mode_fb_cmd2 *cmd);

static inline struct drm_framebuffer *dmd_fb_create_op(struct drm_device *drm,
						       struct drm_file *file,
						       const struct drm_format_info *info,
						       const struct drm_mode_fb_cmd2 *cmd)
{
	return dmd_fb_create(drm, file, cmd);
}

static inline int dmd_gem_fb_init(struct drm_device *drm, struct drm_framebuffer *fb,
				  struct drm_file *file, const struct drm_mode_fb_cmd2 *cmd,
				  const struct drm_framebuffer_funcs *funcs)
{
	const struct drm_format_info *info = drm_get_format_info(drm, cmd->pixel_format,
								 cmd->modifier[0]);

	return drm_gem_fb_init_with_funcs(drm, fb, file, info, cmd, funcs);
}
#else
#define dmd_fb_create_op	dmd_fb_create
#define dmd_gem_fb_init		drm_gem_fb_init_with_funcs
#endif

/* Bridges */

#ifdef CONFIG_OF
#define dmd_bridge_node(bridge)	((bridge)->of_node)
#else
#define dmd_bridge_node(bridge)	((void)(bridge), NULL)
#endif

/* What &drm_bridge_funcs.atomic_enable and its kin are passed */
#if DMD_HAVE_BRIDGE_COMMIT
#define dmd_bridge_commit	drm_atomic_state
#else
#define dmd_bridge_commit	drm_bridge_state
#endif

#if DMD_HAVE_BRIDGE_CREATE
#define DMD_BRIDGE_FIRST_STATE	.atomic_create_state = drm_atomic_helper_bridge_create_state
#else
#define DMD_BRIDGE_FIRST_STATE	.atomic_reset = drm_atomic_helper_bridge_reset
#endif

/* Makes @first the only source of a connector's first state. */
#if DMD_HAVE_CONNECTOR_CREATE
#define dmd_connector_set_reset(funcs, first) ({	\
	typeof(funcs) all = (funcs);			\
	all->atomic_create_state = NULL;		\
	all->reset = (first);				\
})
#else
#define dmd_connector_set_reset(funcs, first)	((funcs)->reset = (first))
#endif

/* @size bytes that begin with a bridge, and last until its encoder has detached it. */
static inline void *dmd_bridge_alloc(struct drm_device *drm, size_t size,
				     const struct drm_bridge_funcs *funcs)
{
#ifdef devm_drm_bridge_alloc
	return __devm_drm_bridge_alloc(drm->dev, size, 0, funcs);
#else
	struct drm_bridge *bridge = drmm_kzalloc(drm, size, GFP_KERNEL);

	if (!bridge)
		return ERR_PTR(-ENOMEM);
	bridge->funcs = funcs;

	return bridge;
#endif
}

/* Without a device tree nothing probes, and a PC's kernel has no use for this helper. */
#if !defined(CONFIG_OF) && !defined(CONFIG_DRM_BRIDGE_CONNECTOR)
#define drm_bridge_connector_init(...)	ERR_PTR(-ENODEV)
#endif

/* Panels */

#ifndef BACKLIGHT_POWER_ON
#define BACKLIGHT_POWER_ON	0
#define BACKLIGHT_POWER_OFF	4
#endif

#if !DMD_HAVE_OF_ORIENTATION
#define drm_of_get_panel_orientation	of_drm_get_panel_orientation
#endif

#ifndef devm_drm_panel_alloc
static inline void *dmd_panel_alloc(struct device *dev, size_t size, size_t offset,
				    const struct drm_panel_funcs *funcs, int connector_type)
{
	void *container = devm_kzalloc(dev, size, GFP_KERNEL);

	if (!container)
		return ERR_PTR(-ENOMEM);
	drm_panel_init(container + offset, dev, funcs, connector_type);

	return container;
}

#define devm_drm_panel_alloc(dev, type, member, funcs, connector_type) \
	((type *)dmd_panel_alloc(dev, sizeof(type), offsetof(type, member), funcs, connector_type))
#endif

#if DMD_LINUX_SINCE(7, 3)
static inline void dmd_put_panel(void *panel)
{
	drm_panel_put(panel);
}
#endif

/* of_drm_find_panel(), with any reference that it takes dropped when @dev is unbound */
static inline struct drm_panel *dmd_find_panel(struct device *dev, const struct device_node *node)
{
	struct drm_panel *panel = of_drm_find_panel(node);

#if DMD_LINUX_SINCE(7, 3)
	if (!IS_ERR(panel) && devm_add_action_or_reset(dev, dmd_put_panel, panel))
		return ERR_PTR(-ENOMEM);
#endif
	return panel;
}

#endif /* DMD_WITHOUT_DRM */

#endif
