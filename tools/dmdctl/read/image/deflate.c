// SPDX-License-Identifier: GPL-2.0-only
#include <zlib.h>

#include "deflate.h"

static u8 reverse_bits(u8 byte)
{
	byte = byte >> 4 | byte << 4;
	byte = (byte & 0xcc) >> 2 | (byte & 0x33) << 2;
	return (byte & 0xaa) >> 1 | (byte & 0x55) << 1;
}

bool deflate_is_intact(int fd, u64 offset, u64 size, u64 limit, bool reversed_bits)
{
	static u8 in[1 << 14], out[1 << 16];
	z_stream stream = {};
	int result = inflateInit(&stream);
	u64 unpacked = 0;

	while (result == Z_OK && unpacked <= limit) {
		if (!stream.avail_in) {
			stream.next_in = in;
			stream.avail_in = min_t(u64, size, sizeof(in));
			if (!read_at(fd, in, stream.avail_in, offset))
				break;
			for (size_t i = 0; reversed_bits && i < stream.avail_in; i++)
				in[i] = reverse_bits(in[i]);
			offset += stream.avail_in;
			size -= stream.avail_in;
		}
		stream.next_out = out;
		stream.avail_out = sizeof(out);
		result = inflate(&stream, Z_NO_FLUSH);
		unpacked += sizeof(out) - stream.avail_out;
	}
	inflateEnd(&stream);
	return result == Z_STREAM_END && unpacked <= limit;
}

bool deflate_matches(int fd, u64 end, const u8 *data, size_t size)
{
	u8 sum[4];

	return read_at(fd, sum, sizeof(sum), end - sizeof(sum)) &&
	       get_unsigned(sum, sizeof(sum), true) == adler32_z(1, data, size);
}
