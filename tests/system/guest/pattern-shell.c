// SPDX-License-Identifier: GPL-2.0-only
/*
 * A client for strips and sequences, steered like kms-shell. A reply is a line of
 * numbers, the last being 0 or a negative errno. tests/system/patterns.py is the other end.
 */

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/kms.h"

static struct kms card;
static struct kms_head *dmd;
static struct kms_buffer strips[4];
static int lease_fds[2];
static __u32 lessee;

static const char *next_word(void)
{
	return strtok(NULL, "\n ") ?: "";
}

static long next_number(void)
{
	return atol(next_word());
}

static struct kms_buffer *next_strip(void)
{
	return &strips[next_number()];
}

/* The content of the file that is named next. The caller frees it. */
static void *next_file(size_t *size)
{
	int fd = open(next_word(), O_RDONLY);
	void *data;

	kms_must(fd < 0);
	*size = lseek(fd, 0, SEEK_END);
	data = malloc(*size);
	kms_must(pread(fd, data, *size, 0) != (ssize_t)*size);
	close(fd);
	return data;
}

/* An empty file is no blob. */
static __u32 next_blob(void)
{
	size_t size;
	void *data = next_file(&size);
	__u32 id = size ? kms_blob(card.fd, data, size) : 0;

	free(data);
	return id;
}

/* head N: prints the words of its DMD_CAPS */
static int choose_head(void)
{
	drmModePropertyBlobRes *caps;
	__u64 id;

	dmd = &card.heads[next_number()];
	kms_property(card.fd, dmd->crtc, "DMD_CAPS", &id);
	caps = drmModeGetPropertyBlob(card.fd, id);
	kms_must(!caps);
	for (__u32 i = 0; i < caps->length / 4; i++)
		printf("%u ", ((__u32 *)caps->data)[i]);
	drmModeFreePropertyBlob(caps);
	return 0;
}

/* strip N FORMAT WIDTH HEIGHT PITCH FRAMES */
static int make_strip(void)
{
	struct kms_buffer *strip = next_strip();
	__u32 format = next_number(), width = next_number(), height = next_number();
	size_t pitch = next_number();

	kms_buffer_create(card.fd, strip, pitch * height * next_number());
	return kms_buffer_add_fb(strip, format, width, height, pitch, 0);
}

/* load N FILE */
static int load_strip(void)
{
	struct kms_buffer *strip = next_strip();
	size_t size;
	/* 9p cannot read straight into a DRM mapping. */
	void *data = next_file(&size);

	kms_must(size > strip->size);
	memcpy(strip->map, data, size);
	free(data);
	return 0;
}

/* number N: each frame's first word becomes its number, from 1, and its last the complement */
static int number_strip(void)
{
	struct kms_buffer *strip = next_strip();
	size_t words = strip->pitch * strip->height / 4;
	__u32 *frame = (__u32 *)strip->map;

	for (__u32 n = 1; n <= strip->size / 4 / words; n++, frame += words) {
		frame[0] = n;
		frame[words - 1] = ~n;
	}
	return 0;
}

/* remove N */
static int remove_strip(void)
{
	kms_buffer_destroy(next_strip());
	return 0;
}

/*
 * commit FLAGS SETTING...: "mode INDEX", "strip N", "rotation BITS", "trigger 0|1",
 * "head N" for those that follow, or a CRTC blob's name and a file.
 * Prints the last blob's id, and the ns that the ioctl took.
 */
static int commit_settings(void)
{
	drmModeAtomicReq *req = drmModeAtomicAlloc();
	__u32 flags = next_number(), blob = 0;
	__u64 start;
	int ret;

	for (const char *name; *(name = next_word());) {
		if (!strcmp(name, "mode")) {
			long index = next_number();

			kms_add_mode(req, dmd, index < 0 ? NULL : &dmd->modes[index]);
		} else if (!strcmp(name, "strip")) {
			kms_add_plane(req, dmd, next_strip()->fb, 0, 0);
		} else if (!strcmp(name, "head")) {
			dmd = &card.heads[next_number()];
		} else if (!strcmp(name, "trigger")) {
			kms_add(req, card.fd, dmd->crtc, "DMD_TRIGGER", next_number());
		} else if (!strcmp(name, "rotation")) {
			kms_add(req, card.fd, dmd->plane, name, next_number());
		} else {
			blob = next_blob();
			kms_add(req, card.fd, dmd->crtc, name, blob);
		}
	}

	start = kms_now_ns();
	ret = kms_commit(card.fd, req, flags);
	printf("%u %llu ", blob, kms_now_ns() - start);
	return ret;
}

/* again COUNT PAUSE_US FILE: sets that sequence so many times */
static int restart_sequence(void)
{
	drmModeAtomicReq *req = drmModeAtomicAlloc();
	long count = next_number(), pause_us = next_number();
	int ret = 0;

	kms_add(req, card.fd, dmd->crtc, "DMD_SEQUENCE", next_blob());
	while (!ret && --count) {
		ret = drmModeAtomicCommit(card.fd, req, 0, NULL);
		if (pause_us)
			usleep(pause_us);
	}
	return kms_commit(card.fd, req, 0) ?: ret;
}

/* Prints each number that it sees. It reads the file again only when poll() says so. */
static int await_value(const char *name, const char *wanted, int timeout_ms)
{
	struct pollfd file = { .events = POLLPRI };
	char text[128];
	int ret = 0;

	snprintf(text, sizeof(text), "%s/sequence/%s", dmd->sysfs, name);
	file.fd = open(text, O_RDONLY);
	while (!ret) {
		ssize_t bytes = pread(file.fd, text, sizeof(text), 0);

		kms_must(bytes < 1);
		text[bytes - 1] = '\0';
		printf("%d ", atoi(text));
		if (!strcmp(text, wanted))
			break;
		if (poll(&file, 1, timeout_ms) != 1)
			ret = -ETIMEDOUT;
	}
	close(file.fd);
	return ret;
}

/* await FILE VALUE MS */
static int await_file(void)
{
	const char *name = next_word(), *wanted = next_word();

	return await_value(name, wanted, next_number());
}

/* flip N...: shows each strip in turn, as soon as none is queued */
static int flip_strips(void)
{
	int ret = 0;

	for (const char *number; !ret && *(number = next_word());) {
		drmModeAtomicReq *req = drmModeAtomicAlloc();

		kms_add(req, card.fd, dmd->plane, "FB_ID", strips[atoi(number)].fb);
		ret = await_value("queued", "0", 5000) ?: kms_commit(card.fd, req, 0);
	}
	return ret;
}

/* master N: file 0, which made the strips, or file 1 becomes DRM master; or neither, for -1 */
static int change_master(void)
{
	static struct kms other;
	static int first;
	long wanted = next_number();

	first = first ?: card.fd;
	drmDropMaster(card.fd);
	if (wanted < 0)
		return 0;
	if (wanted && !other.fd)
		kms_open(&other);
	card.fd = wanted ? other.fd : first;
	dmd->fd = card.fd;
	return drmSetMaster(card.fd) ? -errno : 0;
}

/* lease: leases the head to a new file. "as N" makes it (1) or its lessor (0) the one in use. */
static int make_lease(void)
{
	__u32 objects[] = { dmd->connector, dmd->crtc, dmd->plane };

	lease_fds[0] = card.fd;
	lease_fds[1] = drmModeCreateLease(card.fd, objects, 3, 0, &lessee);
	return lease_fds[1] < 0 ? lease_fds[1] :
				  drmSetClientCap(lease_fds[1], DRM_CLIENT_CAP_ATOMIC, 1);
}

static int act_as(void)
{
	card.fd = lease_fds[next_number()];
	dmd->fd = card.fd;
	return 0;
}

static int revoke_lease(void)
{
	return drmModeRevokeLease(lease_fds[0], lessee);
}

/* close N: the lessee or its lessor. A file stays open while one of its strips is mapped. */
static int close_file(void)
{
	return close(lease_fds[next_number()]);
}

/* setcrtc N, pageflip N: as a client that knows nothing of atomic commits */
static int set_crtc(void)
{
	return drmModeSetCrtc(card.fd, dmd->crtc, next_strip()->fb, 0, 0, &dmd->connector, 1,
			      &dmd->mode);
}

static int page_flip(void)
{
	return drmModePageFlip(card.fd, dmd->crtc, next_strip()->fb, 0, NULL);
}

/* restore N: shows a strip, and writes DMD_SEQUENCE back as it was read, which it prints */
static int restore_properties(void)
{
	drmModeAtomicReq *req = drmModeAtomicAlloc();
	__u64 blob;

	kms_property(card.fd, dmd->crtc, "DMD_SEQUENCE", &blob);
	kms_add(req, card.fd, dmd->crtc, "DMD_SEQUENCE", blob);
	kms_add_plane(req, dmd, next_strip()->fb, 0, 0);
	printf("%llu ", blob);
	return kms_commit(card.fd, req, 0);
}

static int run_command(const char *name)
{
	static const struct {
		const char *name;
		int (*run)(void);
	} table[] = {
		{ "await", await_file }, { "commit", commit_settings }, { "flip", flip_strips },
		{ "head", choose_head }, { "load", load_strip }, { "number", number_strip },
		{ "remove", remove_strip }, { "strip", make_strip }, { "master", change_master },
		{ "setcrtc", set_crtc }, { "pageflip", page_flip },
		{ "restore", restore_properties }, { "again", restart_sequence },
		{ "lease", make_lease }, { "as", act_as }, { "revoke", revoke_lease },
		{ "close", close_file },
	};

	for (size_t i = 0; i < sizeof(table) / sizeof(*table); i++)
		if (!strcmp(table[i].name, name))
			return table[i].run();
	return -ENOENT;
}

int main(void)
{
	char line[512];

	kms_open(&card);
	setlinebuf(stdout);
	while (fgets(line, sizeof(line), stdin))
		printf("%d\n", run_command(strtok(line, "\n ") ?: ""));
	return 0;
}
