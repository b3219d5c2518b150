/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_INVERT_H
#define LIBDMD_INVERT_H

#include "bounds.h"

/*
 * If @request inverts within the bounds of *@set, these become a set that has the complements,
 * and a request for that. The caller frees *@entries, which is otherwise NULL.
 */
int dmd_invert_set(struct dmd_set **set, struct dmd_request *request, struct dmd_entry **entries);

/* For a push. If *@entries is then not NULL, they need the image to be made its complement. */
int dmd_invert_entries(const struct dmd_bounds *bounds, const struct dmd_entry *given, size_t count,
		       struct dmd_entry **entries);

#endif
