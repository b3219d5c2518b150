// SPDX-License-Identifier: GPL-2.0-only
/* A request becomes a DMD_SEQUENCE blob, which the driver's own compiler checks. */
#include <linux/build_bug.h>

#include "request.h"

#define KNOWN_OPTIONS	(((DMD_PLAY_CUE << 1) - 1) | DMD_PLAY_NO_BALANCE | \
			 DMD_PLAY_BALANCE_WAITS | DMD_PLAY_IN_LEVEL)
#define KNOWN_FLAGS	((DMD_ENTRY_HOLD << 1) - 1)

/* The public header repeats these of the driver's. */
static_assert(DMD_MAX_DEPTH == DRM_DMD_MAX_DEPTH);
static_assert(DMD_MAX_TIME_NS == DRM_DMD_MAX_TIME_NS);
static_assert(DMD_MAX_DELAY_NS == DRM_DMD_MAX_DELAY_NS);
static_assert(DMD_MAX_RAILS == DMD_RAILS);
static_assert(DMD_PLANES_BITS == DMD_XRGB_DEPTH);
static_assert(DMD_FULL == DRM_DMD_LEVEL_FULL);
static_assert(DMD_LIGHT_RED == DRM_DMD_CHANNEL_RED);
static_assert(DMD_LIGHT_GREEN == DRM_DMD_CHANNEL_GREEN);
static_assert(DMD_LIGHT_BLUE == DRM_DMD_CHANNEL_BLUE);
static_assert(DMD_ENTRY_INVERT == DRM_DMD_ENTRY_INVERT);
static_assert(DMD_ENTRY_WAIT == DRM_DMD_ENTRY_WAIT);
static_assert(DMD_ENTRY_TRIGGER_OUT == DRM_DMD_ENTRY_TRIGGER_OUT);
static_assert(DMD_ENTRY_HOLD == DRM_DMD_ENTRY_HOLD);

int dmd_request_init(struct dmd_request *request, const struct dmd *dmd,
		     const struct dmd_shape *shape, const struct dmd_entry *entries, size_t count,
		     const struct dmd_options *options)
{
	const struct dmd_options *own = &request->options;

	*request = (struct dmd_request) { .shape = *shape, .entries = entries, .count = count };
	if (options)
		request->options = *options;

	if (own->flags & DMD_PLAY_GLOBAL && own->flags & DMD_PLAY_PHASED)
		return dmd_fail(-EINVAL, "the reset cannot be both global and phased");
	if (own->flags & DMD_PLAY_ENDLESS && own->repeat)
		return dmd_fail(-EINVAL, "the repeat is both %u and endless", own->repeat);
	if (own->flags & DMD_PLAY_IN_SOFTWARE && !(dmd->caps.flags & DRM_DMD_CAP_SOFTWARE_TRIGGER))
		return dmd_fail_old(dmd, "take a software trigger");
	if (own->flags & DMD_PLAY_IN_LEVEL && !(dmd->caps.flags & DRM_DMD_CAP_IN_LEVEL))
		return dmd_fail(-EOPNOTSUPP,
				"this %s cannot trigger on a level, which needs serializer 1.2 and a driver for it",
				dmd->caps.part);
	if (own->lit_before_us && !(dmd->caps.flags & DRM_DMD_CAP_NUMBERED))
		return dmd_fail(-EOPNOTSUPP, "this driver is too old to finish an exposure");
	/* For an ungated light, the compiler has the better reason. */
	if (own->flags & DMD_PLAY_BALANCE_WAITS &&
	    !(dmd->caps.flags & (DRM_DMD_CAP_BALANCE_WAITS | DRM_DMD_CAP_UNGATED)))
		return dmd_fail(-EOPNOTSUPP,
				"this %s cannot balance the wear in waits, which needs serializer 1.2 and a driver for it",
				dmd->caps.part);
	if (dmd_check_known("the options", own->flags & ~KNOWN_OPTIONS, own->reserved,
			    sizeof(own->reserved)))
		return -EINVAL;
	return dmd_shape_complete(dmd, &request->shape);
}

static struct drm_dmd_sequence make_header(const struct dmd_request *request)
{
	static const u32 flags[][2] = {
		{ DMD_PLAY_PHASED, DRM_DMD_SEQUENCE_PHASED },
		{ DMD_PLAY_GREY_BY_LEVEL, DRM_DMD_SEQUENCE_GREY_BY_LEVEL },
		{ DMD_PLAY_IN_FALLING, DRM_DMD_SEQUENCE_IN_FALLING },
		{ DMD_PLAY_IN_LEVEL, DRM_DMD_SEQUENCE_IN_LEVEL },
		{ DMD_PLAY_IN_SOFTWARE, DRM_DMD_SEQUENCE_IN_SOFTWARE },
		{ DMD_PLAY_DROP_EARLY, DRM_DMD_SEQUENCE_DROP_EARLY },
		{ DMD_PLAY_OUT_LOW, DRM_DMD_SEQUENCE_OUT_LOW },
		{ DMD_PLAY_NO_BALANCE, DRM_DMD_SEQUENCE_NO_BALANCE },
		{ DMD_PLAY_BALANCE_WAITS, DRM_DMD_SEQUENCE_BALANCE_WAITS },
	};
	const struct dmd_options *options = &request->options;
	struct drm_dmd_sequence header = {
		.version = DRM_DMD_VERSION,
		.num_entries = request->count,
		.depth = request->shape.depth,
		.strip_rows = request->shape.count * request->shape.rows,
		.repeat = options->flags & DMD_PLAY_ENDLESS ? 0 : options->repeat ?: 1,
		.first_row = options->first_row,
		.num_rows = options->num_rows,
		.trigger_in_delay_ns = options->trigger_in_delay_ns,
		.trigger_out_delay_ns = options->trigger_out_delay_ns,
		.trigger_out_width_ns = options->trigger_out_width_ns,
	};

	if (request->follows)
		header.flags |= DRM_DMD_SEQUENCE_FOLLOW;
	for (size_t i = 0; i < ARRAY_SIZE(flags); i++)
		if (options->flags & flags[i][0])
			header.flags |= flags[i][1];
	return header;
}

struct dmd_request dmd_request_narrow(const struct dmd *dmd, const struct dmd_request *request)
{
	struct dmd_request narrow = *request;
	struct dmd_options *options = &narrow.options;

	if (options->trigger_out_width_ns) {
		options->trigger_out_width_ns = min_t(u64, options->trigger_out_width_ns,
						      dmd_ticks_to_ns(&dmd->target, 1));
		options->trigger_out_delay_ns = min(options->trigger_out_delay_ns, 0);
	}
	return narrow;
}

/* Whether the entry's pulse may go on under the next entry */
static bool spans_next(const struct dmd_request *request, size_t index)
{
	const struct dmd_entry *entry = &request->entries[index];

	return entry->flags & DMD_ENTRY_TRIGGER_OUT && index + 1 < request->count &&
	       !(entry[1].flags & DMD_ENTRY_TRIGGER_OUT);
}

/*
 * The depth that @entry's times are chosen for. Where a period alone fixes the exposure, it is
 * the set's if that can keep up, so that a value gives the same light in all of the patterns.
 */
static u32 timed_depth(const struct dmd *dmd, const struct dmd_request *request,
		       struct drm_dmd_sequence header, const struct dmd_entry *entry)
{
	struct dmd_pattern_limits limits;

	if (!entry->depth || entry->depth >= header.depth)
		return header.depth;
	if (!entry->period_ns || entry->exposure_ns || entry->dark_ns ||
	    entry->flags & DMD_ENTRY_HOLD || request->options.flags & DMD_PLAY_GREY_BY_LEVEL ||
	    dmd_pattern_limits(&dmd->target, &header, entry->flags, &limits))
		return entry->depth;
	return entry->period_ns < limits.min_period_ns ? entry->depth : header.depth;
}

/* The header that limits the entry's own times */
static struct drm_dmd_sequence header_for(const struct dmd *dmd, const struct dmd_request *request,
					  size_t index, bool phased)
{
	struct dmd_request own = spans_next(request, index) ? dmd_request_narrow(dmd, request) :
							      *request;
	struct drm_dmd_sequence header = make_header(&own);

	header.flags &= ~DRM_DMD_SEQUENCE_PHASED;
	header.flags |= phased ? DRM_DMD_SEQUENCE_PHASED : 0;
	header.depth = timed_depth(dmd, request, header, &request->entries[index]);
	return header;
}

u64 dmd_request_min_period_ns(const struct dmd *dmd, const struct dmd_request *request)
{
	struct drm_dmd_sequence header = make_header(request);
	struct dmd_pattern_limits limits = {};

	header.depth = min(request->entries->depth ?: header.depth, header.depth);
	dmd_pattern_limits(&dmd->target, &header, request->entries->flags, &limits);
	return limits.min_period_ns;
}

u32 dmd_deepest(const struct dmd *dmd, const struct drm_dmd_sequence *header, u64 exposure_ns)
{
	struct drm_dmd_sequence trial = *header;

	for (trial.depth = DRM_DMD_MAX_DEPTH; trial.depth; trial.depth--)
		if (dmd_shortest_period_ns(&dmd->target, &trial, 0, exposure_ns))
			break;
	return trial.depth;
}

static int refuse_exposure(const struct dmd *dmd, const struct drm_dmd_sequence *header,
			   u64 exposure_ns, u64 shortest_ns)
{
	u32 deepest = dmd_deepest(dmd, header, exposure_ns);
	char more[96] = "";

	if (dmd->target.light.ungated && deepest)
		snprintf(more, sizeof(more),
			 ", since the mirrors alone time this light; a depth of %u would fit",
			 deepest);
	return dmd_fail(-EINVAL,
			"the exposure is %s; the shortest possible for %u-bit patterns on the %s is %s%s",
			dmd_format_time(exposure_ns).text, header->depth, dmd->caps.part,
			dmd_format_time(shortest_ns).text, more);
}

/* The exposure that the entry's own times fix, or 0 */
static u64 given_exposure_ns(const struct dmd_entry *entry)
{
	if (!entry->exposure_ns && entry->dark_ns && entry->dark_ns < entry->period_ns)
		return entry->period_ns - entry->dark_ns;
	return entry->exposure_ns;
}

/* With the exposure that is given, or the shortest; 0 if that is impossible. */
static u64 shortest_period_ns(const struct dmd *dmd, const struct drm_dmd_sequence *header,
			      const struct dmd_entry *entry, struct dmd_pattern_limits *limits)
{
	*limits = (struct dmd_pattern_limits) {};
	if (dmd_pattern_limits(&dmd->target, header, entry->flags, limits))
		return 0;
	return dmd_shortest_period_ns(&dmd->target, header, entry->flags,
				      given_exposure_ns(entry) ?: limits->min_exposure_ns);
}

static bool is_timed_like_previous(const struct dmd_request *request, size_t index)
{
	const struct dmd_entry *entry = &request->entries[index];

	return index && entry->exposure_ns == entry[-1].exposure_ns &&
	       entry->dark_ns == entry[-1].dark_ns && entry->period_ns == entry[-1].period_ns &&
	       entry->flags == entry[-1].flags && entry->depth == entry[-1].depth &&
	       !spans_next(request, index);
}

/* Phased reset is faster but gives less light, so it is chosen only for speed. */
static bool needs_phased_reset(const struct dmd *dmd, const struct dmd_request *request)
{
	bool fastest = request->options.flags & DMD_PLAY_FASTEST, needed = false;
	struct dmd_pattern_limits unused;
	u64 global_ns = 0, phased_ns = 0;
	s64 saved_ns = 0;

	if (request->options.flags & DMD_PLAY_GLOBAL || !dmd->target.array.group_rows)
		return false;
	for (size_t i = 0; i < request->count; i++) {
		const struct dmd_entry *entry = &request->entries[i];

		if (entry->flags & DMD_ENTRY_HOLD)
			return false;
		if (!entry->period_ns && !fastest)
			continue;
		if (!is_timed_like_previous(request, i)) {
			struct drm_dmd_sequence header = header_for(dmd, request, i, false);

			global_ns = shortest_period_ns(dmd, &header, entry, &unused);
			header = header_for(dmd, request, i, true);
			phased_ns = shortest_period_ns(dmd, &header, entry, &unused) ?: global_ns;
		}
		if (entry->period_ns)
			needed |= entry->period_ns < global_ns && phased_ns < global_ns;
		else if (!entry->dark_ns)
			saved_ns += (s64)(global_ns - phased_ns);
	}
	return needed || saved_ns > 0;
}

static int choose_times(const struct dmd *dmd, const struct dmd_request *request,
			const struct drm_dmd_sequence *header, const struct dmd_entry *entry,
			struct drm_dmd_entry *out)
{
	bool hold = entry->flags & DMD_ENTRY_HOLD;
	u64 period_ns = entry->period_ns, shortest_ns;
	struct dmd_pattern_limits limits;
	bool fixed;

	out->exposure_ns = given_exposure_ns(entry);
	out->dark_ns = entry->dark_ns;
	fixed = out->exposure_ns ||
		!(period_ns || hold || request->options.flags & DMD_PLAY_FASTEST);

	if (period_ns && entry->exposure_ns && entry->dark_ns)
		return dmd_fail(-EINVAL, "an exposure, a dark time and a rate are given; %s",
				"any two of them fix the third");
	if (period_ns && entry->dark_ns >= period_ns)
		return dmd_fail(-EINVAL,
				"the dark time is %s, which leaves no light at %.6g patterns a second",
				dmd_format_time(entry->dark_ns).text, 1e9 / period_ns);
	if (period_ns > DRM_DMD_MAX_TIME_NS)
		return dmd_fail(-EINVAL, "the rate is under one pattern in %s",
				dmd_format_time(DRM_DMD_MAX_TIME_NS).text);

	shortest_ns = shortest_period_ns(dmd, header, entry, &limits);
	/* The header is at fault, and the compiler will say how. */
	if (!limits.min_exposure_ns)
		return 0;
	if (fixed && out->exposure_ns < limits.min_exposure_ns)
		return refuse_exposure(dmd, header, out->exposure_ns, limits.min_exposure_ns);
	if (period_ns && period_ns < shortest_ns)
		return dmd_fail(-EINVAL,
				"the rate is %.6g/s; the highest for %u-bit patterns%s on the %s is %.6g/s",
				1e9 / period_ns, header->depth, fixed ? " of that exposure" : "",
				dmd->caps.part, 1e9 / shortest_ns);

	/* What holds is lit for all of its period, whatever least time it asks for. */
	if (period_ns && (!fixed || hold))
		out->exposure_ns = dmd_longest_exposure_ns(&dmd->target, header, entry->flags,
							   period_ns);
	else if (!fixed)
		out->exposure_ns = limits.fastest_exposure_ns;
	if (period_ns && !hold && out->exposure_ns < period_ns)
		out->dark_ns = period_ns - out->exposure_ns;
	return 0;
}

/* The driver counts in frames of the array's height, and the caller in images. */
static int place(const struct dmd *dmd, const struct dmd_request *request,
		 const struct dmd_entry *entry, struct drm_dmd_entry *out)
{
	const struct dmd_options *options = &request->options;
	const struct dmd_shape *shape = &request->shape;
	u32 in_image = shape->flags & DMD_SHAPE_PLANES ? DMD_PLANES_BITS / shape->depth : 1;
	u32 rows = dmd->target.array.rows;
	s64 offset = entry->row_offset;

	if (entry->pattern / in_image >= shape->count)
		return dmd_fail(-EINVAL, "there is no pattern %u; the set has 0 to %llu",
				entry->pattern, (u64)shape->count * in_image - 1);

	out->pattern = entry->pattern;
	if (shape->rows != rows) {
		out->pattern %= in_image;
		offset += (s64)(entry->pattern / in_image) * shape->rows;
	}
	if (shape->flags & DMD_SHAPE_REGION && options->first_row < rows) {
		s64 wanted = options->num_rows ?: rows - options->first_row;

		if (shape->rows < wanted)
			return dmd_fail(-EINVAL, "an image has %u rows, but %lld are of interest",
					shape->rows, wanted);
		offset -= options->flags & DMD_PLAY_FLIP_Y ? rows - wanted - options->first_row :
							     options->first_row;
	}
	if (offset != (s32)offset)
		return dmd_fail(-EINVAL, "the row offset is %d, but the set has %u rows",
				entry->row_offset, shape->count * shape->rows);
	out->row_offset = offset;
	return 0;
}

static int make_entry(const struct dmd *dmd, const struct dmd_request *request,
		      struct drm_dmd_sequence *sequence, size_t index)
{
	const struct dmd_entry *entry = &request->entries[index];
	struct drm_dmd_entry *out = &sequence->entries[index];
	struct drm_dmd_sequence header;
	int ret;

	if (entry->flags & DMD_ENTRY_HOLD && !(dmd->caps.flags & DRM_DMD_CAP_HOLD))
		return dmd_fail_old(dmd, "hold a pattern");
	if (entry->depth > sequence->depth)
		return dmd_fail(-EINVAL, "the depth is %u bits, but the set has %u", entry->depth,
				sequence->depth);
	if (entry->depth % sequence->depth && !(dmd->caps.flags & DRM_DMD_CAP_ENTRY_DEPTH))
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to mix depths in one set");
	ret = dmd_check_known("the entry", entry->flags & ~KNOWN_FLAGS, entry->reserved,
			      sizeof(entry->reserved));
	if (ret)
		return ret;

	if (is_timed_like_previous(request, index)) {
		*out = out[-1];
	} else {
		header = header_for(dmd, request, index, sequence->flags & DRM_DMD_SEQUENCE_PHASED);
		ret = choose_times(dmd, request, &header, entry, out);
	}
	if (ret)
		return ret;
	out->flags = entry->flags;
	out->depth = entry->depth % sequence->depth;
	out->level = entry->level;
	out->channels = entry->channels;
	return place(dmd, request, entry, out);
}

int dmd_request_compile(const struct dmd *dmd, const struct dmd_request *request,
			struct drm_dmd_sequence **out, struct dmd_program *program)
{
	struct dmd_strip strip = {
		.format = dmd_shape_format(&request->shape),
		.rows = request->shape.count * request->shape.rows,
		.reflect_y = request->options.flags & DMD_PLAY_FLIP_Y,
	};
	struct drm_dmd_sequence *sequence;
	int ret = 0;

	if (!request->count || !request->entries)
		return dmd_fail(-EINVAL, "there are no entries");
	if (request->count > dmd->target.max_slots)
		return dmd_fail(-E2BIG, "a pass has %zu exposures, but the serializer takes %u",
				request->count, dmd->target.max_slots);
	sequence = calloc(1, dmd_sequence_size(request->count));
	if (!sequence)
		return dmd_fail(-ENOMEM, "there is no memory for %zu entries", request->count);

	*sequence = make_header(request);
	if (dmd->caps.flags & DRM_DMD_CAP_NO_RESUME)
		sequence->flags |= DRM_DMD_SEQUENCE_NO_RESUME;
	if (request->follows && dmd->caps.flags & DRM_DMD_CAP_CARRY_EDGES)
		sequence->flags |= DRM_DMD_SEQUENCE_CARRY_EDGES;
	if (dmd->caps.flags & DRM_DMD_CAP_NUMBERED) {
		sequence->flags |= DRM_DMD_SEQUENCE_NUMBERED;
		sequence->first_exposure = request->options.first_exposure;
		sequence->lit_before_us = request->options.lit_before_us;
	}
	if (needs_phased_reset(dmd, request))
		sequence->flags |= DRM_DMD_SEQUENCE_PHASED;
	for (size_t i = 0; i < request->count && !ret; i++) {
		ret = make_entry(dmd, request, sequence, i);
		if (ret && i)
			dmd_fail_in(ret, "entry %zu", i);
	}
	if (!ret) {
		/* An older driver shows no complements, and does not know the flag for that. */
		u32 older = dmd->caps.flags & DRM_DMD_CAP_BALANCE ? 0 : DRM_DMD_SEQUENCE_NO_BALANCE;

		sequence->flags |= older;
		ret = dmd_compile_patterns(&dmd->target, sequence,
					   dmd_sequence_size(request->count), &strip, program);
		sequence->flags &= ~older;
		if (ret)
			dmd_fail(ret, "the %s cannot play these %u-bit patterns: %s",
				 dmd->caps.part, sequence->depth, program->why);
	}

	if (ret)
		free(sequence);
	else
		*out = sequence;
	return ret;
}
