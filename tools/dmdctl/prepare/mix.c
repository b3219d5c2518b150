// SPDX-License-Identifier: GPL-2.0-only
#include "mix.h"

void mix_open(struct mix *mix)
{
	if (mix->has_depths || mix->has_colours)
		mix->images = xcalloc(mix->count + 1, sizeof(*mix->images));
}

void mix_note(struct mix *mix, u32 index, const struct image *image, const struct page *page)
{
	struct mixed_image *own;

	if (!mix->images)
		return;
	own = &mix->images[index];
	own->depth = page ? page->depth : 1;
	/* With any other white, the top bits of the set's codes are not the image's own. */
	if (own->depth > 1 && page->white != BIT(own->depth) - 1)
		own->depth = DMD_MAX_DEPTH;
	own->is_colour |= page && page->lights;
	own->is_stacked = image->page && image->white != 1;
}

u32 mix_lay_out(struct mix *mix)
{
	mix->pictures = 0;
	for (u32 i = 0; i <= mix->count; i++) {
		mix->images[i].first_page = i + (COLOURS - 1) * mix->pictures;
		mix->pictures += mix->images[i].is_colour;
	}
	return mix->images[mix->count].first_page;
}

/* A stack has one depth, so that a black frame in a grey film takes as long as the others. */
void mix_finish(struct mix *mix, u32 depth)
{
	struct mixed_image *images = mix->images;

	for (u32 first = 0, end; mix->has_depths && first < mix->count; first = end) {
		u8 most = images[first].depth;

		for (end = first + 1; images[end].is_stacked; end++)
			most = max(most, images[end].depth);
		for (u32 i = first; i < end; i++)
			images[i].depth = most;
		mix->shallow += most < depth ? end - first : 0;
	}
}

u32 mix_image_of(const struct mix *mix, u32 page)
{
	u32 low = 0, high = mix->count;

	if (!mix->pictures)
		return page;
	while (high - low > 1) {
		u32 middle = (low + high) / 2;

		*(mix->images[middle].first_page <= page ? &low : &high) = middle;
	}
	return low;
}

void mix_apply(const struct mix *mix, u32 page, u32 set_depth, struct dmd_entry *entry)
{
	const struct mixed_image *image;

	if (!mix->images)
		return;
	image = &mix->images[mix_image_of(mix, page)];
	if (mix->has_depths && image->depth < set_depth)
		entry->depth = image->depth;
	if (image->is_colour)
		entry->channels = DMD_LIGHT_RED << (page - image->first_page);
}
