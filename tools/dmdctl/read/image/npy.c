// SPDX-License-Identifier: GPL-2.0-only
/*
 * numpy's NPY, versions 1 to 3: a Python dictionary of type, order and shape, and
 * then the elements. The last two axes are rows and columns, unless a last one of
 * 1, 3 or 4 contains the colours. Any axes before them count pages.
 */
#include <ctype.h>
#include <unistd.h>

#include "array.h"

#define NPY_MAGIC	"\x93NUMPY"
#define NPY_VERSION	6
#define NPY_LENGTH	8
#define MAX_HEADER	65535
#define MAX_AXES	32
#define TRANSPOSE_BYTES	(32 << 20)

struct npy {
	const char *path;
	struct array page;
	unsigned int axes;
	u64 shape[MAX_AXES];
	unsigned int page_axes;
	u64 data_at;
	/* A Fortran stack's copy in which each page lies in one piece, or 0 */
	int transposed;
};

static _Noreturn void refuse(const struct npy *npy, const char *why)
{
	die("%s is a broken NPY file: %s", npy->path, why);
}

static bool skip(const char **at, const char *token)
{
	*at += strspn(*at, " \t\r\n");
	if (strncmp(*at, token, strlen(token)))
		return false;
	*at += strlen(token);
	return true;
}

static void expect(const struct npy *npy, const char **at, const char *token)
{
	if (!skip(at, token))
		refuse(npy, "its header cannot be read");
}

static void parse_string(const struct npy *npy, const char **at, char *out, size_t size)
{
	const char *quote = skip(at, "\"") ? "\"" : "'";
	size_t length = 0;

	if (*quote == '\'')
		expect(npy, at, quote);
	while (length + 1 < size && **at != *quote && isgraph((unsigned char)**at))
		out[length++] = *(*at)++;
	out[length] = '\0';
	expect(npy, at, quote);
}

static void parse_shape(struct npy *npy, const char **at)
{
	expect(npy, at, "(");
	for (npy->axes = 0; !skip(at, ")");) {
		char *end;

		if (!isdigit((unsigned char)**at) || npy->axes == MAX_AXES)
			refuse(npy, "its shape cannot be read");
		npy->shape[npy->axes++] = strtoull(*at, &end, 10);
		*at = end;
		/* Python 2 marks long numbers. */
		skip(at, "L");
		if (!skip(at, ",")) {
			expect(npy, at, ")");
			break;
		}
	}
}

/* Returns false for the list that describes records. */
static bool parse_header(struct npy *npy, const char *at, char *type, size_t size)
{
	unsigned int seen = 0;
	char key[16];

	expect(npy, &at, "{");
	while (!skip(&at, "}")) {
		parse_string(npy, &at, key, sizeof(key));
		expect(npy, &at, ":");
		if (!strcmp(key, "descr")) {
			if (skip(&at, "["))
				return false;
			parse_string(npy, &at, type, size);
			seen |= 1;
		} else if (!strcmp(key, "fortran_order")) {
			npy->page.fortran = skip(&at, "True");
			if (!npy->page.fortran)
				expect(npy, &at, "False");
			seen |= 2;
		} else if (!strcmp(key, "shape")) {
			parse_shape(npy, &at);
			seen |= 4;
		} else {
			refuse(npy, "its header has an unknown key");
		}
		skip(&at, ",");
	}
	if (seen != 7)
		refuse(npy, "its header lacks the type, the order or the shape");
	return true;
}

static char *read_header(struct npy *npy, int fd)
{
	unsigned int length_size;
	u8 head[NPY_LENGTH + 4];
	char *text;
	u64 length;

	if (!read_at(fd, head, sizeof(head), 0))
		refuse(npy, "it ends too soon");
	if (memcmp(head, NPY_MAGIC, NPY_VERSION) || !head[NPY_VERSION] || head[NPY_VERSION] > 3)
		refuse(npy, "its version is unknown");
	length_size = head[NPY_VERSION] == 1 ? 2 : 4;
	length = get_unsigned(head + NPY_LENGTH, length_size, false);
	if (length > MAX_HEADER)
		refuse(npy, "its header is too long");

	text = xcalloc(length + 1, 1);
	if (!read_at(fd, text, length, NPY_LENGTH + length_size))
		refuse(npy, "it ends too soon");
	npy->data_at = NPY_LENGTH + length_size + length;
	return text;
}

static bool parse_type(struct npy *npy, const char *type)
{
	npy->page.big_endian = *type == '>';
	type += *type && strchr("<>|=", *type);
	if (strlen(type) != 2 || !isalpha((u8)*type) || !strstr("b1u1u2u4u8i1i2i4i8f2f4f8", type))
		return false;
	npy->page.kind = type[0];
	npy->page.item_size = type[1] - '0';
	return true;
}

static void find_pages(struct decoder *decoder, struct npy *npy)
{
	u64 last = npy->shape[npy->axes - 1], bytes = npy->page.item_size, pages = 1;
	bool colour = npy->axes > 2 && (last == 1 || last == 3 || last == 4);

	for (unsigned int i = 0; i < npy->axes; i++)
		if (__builtin_mul_overflow(bytes, npy->shape[i], &bytes))
			refuse(npy, "it ends too soon");
	if (!bytes) {
		decoder->refusal = "an empty array";
		return;
	}
	if (bytes > decoder->size - npy->data_at)
		refuse(npy, "it ends too soon");
	/* Saving twice to one open file does this, and numpy.load() would drop the rest. */
	if (bytes < decoder->size - npy->data_at)
		die("%s goes on after its array; save one array, or use numpy.savez()", npy->path);

	npy->page.samples = colour ? last : 1;
	npy->page_axes = npy->axes - 2 - colour;
	npy->page.height = min_t(u64, npy->shape[npy->page_axes], UINT32_MAX);
	npy->page.width = min_t(u64, npy->shape[npy->page_axes + 1], UINT32_MAX);
	for (unsigned int i = 0; i < npy->page_axes; i++)
		pages *= npy->shape[i];
	decoder_add_pages(decoder, pages);
}

static void open_npy(struct decoder *decoder)
{
	struct npy *npy = xcalloc(1, sizeof(*npy));
	char *header, type[32];

	decoder->state = npy;
	npy->path = decoder->path;
	header = read_header(npy, fileno(decoder->file));
	if (!parse_header(npy, header, type, sizeof(type)))
		decoder->refusal = "records, not plain numbers";
	else if (strchr(type, 'O'))
		decoder->refusal = "pickled objects, which are never loaded";
	else if (!parse_type(npy, type))
		decoder->refusal = "a type other than bool, integers or floats of up to 64 bits";
	else if (npy->axes == 1 && npy->page.kind == 'u' && npy->page.item_size == 1)
		decoder->refusal = "bytes without rows and columns; numpy.packbits() needs axis=-1";
	else if (npy->axes < 2)
		decoder->refusal = "an array without rows and columns";
	else
		find_pages(decoder, npy);
	free(header);
}

/* In Fortran order the page changes fastest, so each is spread over the whole file. */
static void transpose(struct decoder *decoder, struct npy *npy)
{
	u64 items = (u64)npy->page.width * npy->page.height * npy->page.samples;
	size_t size = npy->page.item_size, stride = decoder->pages * size;
	size_t step = min_t(u64, TRANSPOSE_BYTES / stride, items);
	u8 *in = xcalloc(step, stride), *out = xcalloc(step, size);

	npy->transposed = spool_create(npy->path, items * stride);
	for (u64 first = 0; first < items; first += step) {
		size_t count = min_t(u64, step, items - first);

		if (!read_at(fileno(decoder->file), in, count * stride,
			     npy->data_at + first * stride))
			refuse(npy, "it ends too soon");
		for (u32 page = 0; page < decoder->pages; page++) {
			for (size_t i = 0; i < count; i++)
				for (size_t byte = 0; byte < size; byte++)
					out[i * size + byte] = in[i * stride + page * size + byte];
			spool_write(npy->path, npy->transposed, out, count * size,
				    (page * items + first) * size);
		}
	}
	free(out);
	free(in);
}

/* Pages play with the last of their axes fastest, in whichever order they lie. */
static u64 stored_page(const struct npy *npy, u64 page)
{
	u64 stored = 0;

	if (!npy->page.fortran)
		return page;
	for (unsigned int i = npy->page_axes; i--; page /= npy->shape[i])
		stored = stored * npy->shape[i] + page % npy->shape[i];
	return stored;
}

static void read_npy(struct decoder *decoder)
{
	struct npy *npy = decoder->state;
	u8 *data = array_begin_page(decoder, &npy->page);
	u64 size = array_bytes(&npy->page);

	if (npy->page.fortran && decoder->pages > 1 && !npy->transposed)
		transpose(decoder, npy);
	if (!read_at(npy->transposed ?: fileno(decoder->file), data, size,
		     (npy->transposed ? 0 : npy->data_at) + stored_page(npy, decoder->page) * size))
		refuse(npy, "it ends too soon");
	array_end_page(decoder, &npy->page, data);
}

static void close_npy(struct decoder *decoder)
{
	const struct npy *npy = decoder->state;

	if (npy->transposed)
		close(npy->transposed);
}

const struct format npy_format = { open_npy, read_npy, close_npy };
