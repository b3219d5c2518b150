/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SIM_LINUX_EXPORT_H
#define LIBDMD_SIM_LINUX_EXPORT_H

#define DMD_NO_EXPORT(...)
#define EXPORT_SYMBOL_GPL	DMD_NO_EXPORT

#endif
