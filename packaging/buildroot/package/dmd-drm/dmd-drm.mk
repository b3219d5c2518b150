################################################################################
#
# dmd-drm
#
################################################################################

DMD_DRM_VERSION = $(DMD_RELEASE)
DMD_DRM_SITE = $(DMD_CHECKOUT)
DMD_DRM_SITE_METHOD = local
DMD_DRM_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = $(DMD_RSYNC_FILTER)
DMD_DRM_LICENSE = GPL-2.0
DMD_DRM_LICENSE_FILES = COPYING

DMD_DRM_KERNEL_OPTIONS = $(shell sed -n 's/^\(CONFIG_.*\)=.*/\1/p' $(DMD_CHECKOUT)/packaging/kernel.cfg)

define DMD_DRM_LINUX_CONFIG_FIXUPS
	$(foreach option,$(DMD_DRM_KERNEL_OPTIONS),
		$(call KCONFIG_ENABLE_OPT,$(option)))
endef

$(eval $(kernel-module))
$(eval $(generic-package))
