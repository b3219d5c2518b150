/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_LIMIT_H
#define LIBDMD_LIMIT_H

#include "request.h"

/* Sets @plan's refusal and the thread's sentence, if the last plan has too much light. */
void dmd_limit_plan(struct dmd *dmd, const struct dmd_request *request, struct dmd_plan *plan);

/* Finds better words for a commit's -EINVAL, if its light was the cause. It needs acquire. */
void dmd_limit_explain(struct dmd *dmd, const struct dmd_scene *scene);

#endif
