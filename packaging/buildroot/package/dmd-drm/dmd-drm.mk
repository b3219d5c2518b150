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

DMD_DRM_KERNEL_OPTIONS = $(shell grep ^CONFIG_ $(DMD_CHECKOUT)/packaging/kernel.cfg)

# KCONFIG_ENABLE_OPT would build the unused drivers in. What is already on stays as it is.
define DMD_DRM_LINUX_CONFIG_FIXUPS
	for option in $(DMD_DRM_KERNEL_OPTIONS); do \
		grep -q "^$${option%=*}=" $(LINUX_DIR)/.config || \
			echo $$option >>$(LINUX_DIR)/.config; \
	done
endef

$(eval $(kernel-module))
$(eval $(generic-package))
