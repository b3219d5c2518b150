// SPDX-License-Identifier: GPL-2.0-only
/* With LIBDRM=no, this takes the names of real DMDs in the place of kms/, and says why. */
#include "core/backend.h"

static int refuse(void)
{
	return dmd_fail(-EOPNOTSUPP, "this libdmd was built without libdrm, and %s: %s",
			"cannot reach the DMDs of this computer",
			"install pkg-config and libdrm's headers, and build it again");
}

static int no_kms_find(const char *name, const char *connector, struct dmd_device *devices,
		       size_t room)
{
	return refuse();
}

static int no_kms_open(const char *name, u32 flags, struct dmd **dmd)
{
	return refuse();
}

const struct dmd_backend dmd_kms_backend = {
	.prefix = "",
	.find = no_kms_find,
	.open = no_kms_open,
};
