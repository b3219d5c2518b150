################################################################################
#
# python-dmd-drm
#
################################################################################

PYTHON_DMD_DRM_VERSION = $(DMD_RELEASE)
PYTHON_DMD_DRM_SITE = $(DMD_CHECKOUT)
PYTHON_DMD_DRM_SITE_METHOD = local
PYTHON_DMD_DRM_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = $(DMD_RSYNC_FILTER)
PYTHON_DMD_DRM_LICENSE = GPL-2.0
PYTHON_DMD_DRM_LICENSE_FILES = COPYING
PYTHON_DMD_DRM_DEPENDENCIES = python3

define PYTHON_DMD_DRM_INSTALL_TARGET_CMDS
	$(TARGET_MAKE_ENV) $(MAKE) -C $(@D) DESTDIR=$(TARGET_DIR) \
		PYTHONDIR=/usr/lib/python$(PYTHON3_VERSION_MAJOR)/site-packages python_install
endef

$(eval $(generic-package))
