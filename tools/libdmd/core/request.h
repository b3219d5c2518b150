/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_REQUEST_H
#define LIBDMD_REQUEST_H

#include "set.h"

struct dmd_request {
	struct dmd_shape shape;
	const struct dmd_entry *entries;
	size_t count;
	bool follows;	/* it begins when what plays has ended */
	struct dmd_options options;
};

static inline size_t dmd_sequence_size(size_t entries)
{
	return sizeof(struct drm_dmd_sequence) + entries * sizeof(struct drm_dmd_entry);
}

/* Copies the arguments, and checks all but the entries. */
int dmd_request_init(struct dmd_request *request, const struct dmd *dmd,
		     const struct dmd_shape *shape, const struct dmd_entry *entries, size_t count,
		     const struct dmd_options *options);
/* The caller frees @sequence and releases @program, unless this fails. */
int dmd_request_compile(const struct dmd *dmd, const struct dmd_request *request,
			struct drm_dmd_sequence **sequence, struct dmd_program *program);
/* @request with a pulse that takes no time, as if later entries would play under it */
struct dmd_request dmd_request_narrow(const struct dmd *dmd, const struct dmd_request *request);
/* For global reset unless phased is named; 0 if the options are impossible. */
/* The most bits that @exposure_ns has room for, with @header's other fields; it may be 0 */
u32 dmd_deepest(const struct dmd *dmd, const struct drm_dmd_sequence *header, u64 exposure_ns);

u64 dmd_request_min_period_ns(const struct dmd *dmd, const struct dmd_request *request);

#endif
