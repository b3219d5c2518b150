/* SPDX-License-Identifier: GPL-2.0-only */
/* Image files become patterns, pixel for pixel. */
#ifndef DMDCTL_PATTERNS_H
#define DMDCTL_PATTERNS_H

#include "guess.h"
#include "mix.h"
#include "read/image/job.h"
#include "read/list.h"

/* So that a u32 counts their patterns */
#define MAX_SET_PAGES	(UINT32_MAX / DMD_PLANES_BITS)
#define MAX_COLUMNS	8192

/**
 * struct pattern_request - which images, and how to take them
 * @operands: files and folders
 * @count: how many
 * @sort: numbered files among them play in the order of their numbers
 * @list: the path of a list to take in their place, or NULL
 * @blank_pages: with neither, how many images to plan for
 * @mask: the path of an image that multiplies each, or NULL
 * @depth: bits in a pattern; 0 is as many as the files need
 * @white: the files' value of full light; 0 is their own
 * @channels: DMD_LIGHT_*: the lights, where the list names none
 * @by_level: planes differ in level, so that a pattern's depth decides its light
 * @planes: each image is RGB, and contains 24 bits of patterns
 * @packed: arrays of bytes have eight pixels in each
 * @invert: show the complements
 * @scroll: the images are joined top to bottom, and each exposure moves by this many rows; or 0
 * @rotate: degrees clockwise by which each image is rotated first
 * @place: an image may be smaller than the array
 * @scale: mirrors for each of its pixels, each way; 0 is as good as 1
 * @x: its first column then, or DMD_CENTRE
 * @y: its first row, likewise
 */
struct pattern_request {
	char **operands;
	int count;
	bool sort;
	const char *list;
	u32 blank_pages;
	const char *mask;
	u32 depth;
	double white;
	u8 channels;
	bool by_level;
	bool planes;
	bool packed;
	bool invert;
	u32 scroll;
	u32 rotate;
	bool place;
	u32 scale;
	int x;
	int y;
};

/**
 * struct patterns - a set of patterns; its images are called pages
 * @request: what was asked for
 * @part: the DMD's name, for messages
 * @rows: its height
 * @format: of one row. Unless one was asked for, the depth grows as deeper files are met.
 * @list: the request's, or empty
 * @files: where they come from; none for blank pages
 * @pages: images in all of those, with each colour of a colour picture counted
 * @mix: which images those are
 * @page_rows: height of each, once it is placed
 * @by_file: the files' images, with a run for each file
 * @by_path: likewise, for each of the list's paths
 * @colours: for each file, the lights that it always plays with, or 0
 * @layers: for each file, the layer of a print job that it begins with
 * @has_job: some file belongs to a job
 * @rules: for reading a page
 * @guess: why the depth is what it is; empty if one was asked for
 * @mask: the request's, or empty
 * @inverts: for each file, whether it is read as its complement; see patterns_are_bounded()
 * @page: the last one read
 * @name: its name
 * @brightest: the highest value so far
 * @brightest_white: the white of its page
 * @warned_of_dim_page: that is said once
 * @warned_of_colour: likewise
 * @checked: all have been read, and nothing is left to warn of
 */
struct patterns {
	struct pattern_request request;
	char part[DMD_NAME_SIZE];
	u32 rows;
	struct dmd_raster format;
	struct playlist list;
	struct file_list files;
	u32 pages;
	struct mix mix;
	u32 page_rows;
	struct order by_file;
	struct order by_path;
	u8 *colours;
	struct layer *layers;
	bool has_job;
	struct page_rules rules;
	struct depth_guess guess;
	struct page mask;
	bool *inverts;
	struct page page;
	char *name;
	u32 brightest;
	u32 brightest_white;
	bool warned_of_dim_page;
	bool warned_of_colour;
	bool checked;
};

/*
 * Finds and counts the images for @dmd's array, and takes the depth from the first.
 * A set lasts until the program ends.
 */
void patterns_open(struct patterns *set, const struct dmd *dmd,
		   const struct pattern_request *request);

/* Then a mask or a margin must stay dark, so no entry is inverted, but the patterns themselves. */
static inline bool patterns_are_bounded(const struct patterns *set)
{
	return set->request.mask || set->request.place;
}

static inline u32 patterns_per_page(const struct patterns *set)
{
	return set->request.planes ? DMD_PLANES_BITS / set->format.depth : 1;
}

static inline size_t row_bytes(const struct patterns *set)
{
	return must(dmd_raster_row_bytes(&set->format));
}

/* A mirror's value, or code, for full light */
static inline u32 full_code(const struct patterns *set)
{
	return (1U << set->format.depth) - 1;
}

/*
 * Writes one page to @to. Returns false after raising the depth or finding colour instead,
 * which changes the format or the pages; the caller then starts again.
 */
bool patterns_read(struct patterns *set, u32 page, const struct canvas *to);
/* To be called when each has been read. */
void patterns_checked(struct patterns *set);

#endif
