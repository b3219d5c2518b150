// SPDX-License-Identifier: GPL-2.0-only
/*
 * A KMS client that tests steer: one command a line on standard input, and for
 * each a line on standard output that ends with 0 or a negative errno.
 * tests/system/kms_shell.py is the other end.
 */

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "lib/kms.h"
#include "mailbox.h"

#define MAX_WORDS	64
#define SPACE		"\n "
#define MAX_CLIPS	32
#define FLIP		(DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT)

/* The kernel keeps sw_sync's interface out of its UAPI headers. */
struct sw_fence {
	__u32 value;
	char name[32];
	__s32 fd;
};

#define SW_SYNC_CREATE_FENCE	_IOWR('W', 0, struct sw_fence)
#define SW_SYNC_INC		_IOW('W', 1, __u32)

static struct kms kms;
static struct kms_head *head;
static struct kms_buffer buffers[16];
static char *word[MAX_WORDS + 1];

static long num(int i)
{
	if (!word[i])
		errx(1, "%s: too few arguments", word[0]);

	return strtol(word[i], NULL, 0);
}

static struct kms_buffer *buffer(int i)
{
	return &buffers[num(i)];
}

static size_t read_file(const char *path, void *data, size_t size)
{
	FILE *file = fopen(path, "rb");

	kms_must(!file);
	size = fread(data, 1, size, file);
	kms_must(ferror(file) || fclose(file));

	return size;
}

/* head N */
static int do_head(void)
{
	head = &kms.heads[num(1)];

	return 0;
}

/* modes: prints width, height, frame time in ns and preference of each */
static int do_modes(void)
{
	drmModeModeInfo *m;

	for (m = head->modes; m < head->modes + head->num_modes; m++)
		printf("%u %u %llu %d ", m->hdisplay, m->vdisplay,
		       1000000ULL * m->htotal * m->vtotal / m->clock,
		       !!(m->type & DRM_MODE_TYPE_PREFERRED));

	return 0;
}

/* fb BUFFER FORMAT WIDTH ROWS PITCH OFFSET IMPORT; a third of NV12's rows are chroma */
static int do_fb(void)
{
	size_t size = num(6) + num(5) * num(4);
	long height = num(2) == DRM_FORMAT_NV12 ? num(4) / 3 * 2 : num(4);

	(num(7) ? kms_buffer_import : kms_buffer_create)(kms.fd, buffer(1), size);

	return kms_buffer_add_fb(buffer(1), num(2), num(3), height, num(5), num(6));
}

/* rmfb BUFFER */
static int do_rmfb(void)
{
	kms_buffer_destroy(buffer(1));

	return 0;
}

/* 9p cannot pin a dumb buffer's pages, so files pass through this. */
static char piece[1 << 18];

/* load BUFFER FILE */
static int do_load(void)
{
	int fd = open(word[2], O_RDONLY);
	ssize_t bytes;

	for (size_t at = 0; (bytes = read(fd, piece, sizeof(piece))); at += bytes) {
		kms_must(bytes < 0 || at + bytes > buffer(1)->size);
		memcpy(buffer(1)->map + at, piece, bytes);
	}

	return close(fd);
}

/* dump BUFFER FILE */
static int do_dump(void)
{
	int fd = creat(word[2], 0644);

	for (size_t at = 0; at < buffer(1)->size; at += sizeof(piece)) {
		ssize_t bytes = MIN(buffer(1)->size - at, sizeof(piece));

		memcpy(piece, buffer(1)->map + at, bytes);
		kms_must(write(fd, piece, bytes) != bytes);
	}

	return close(fd);
}

static void fill(struct kms_buffer *to, const struct drm_mode_rect *rect, __u32 colour)
{
	for (int y = rect->y1; y < rect->y2; y++)
		for (int x = rect->x1; x < rect->x2; x++)
			((__u32 *)(to->map + to->offset + y * to->pitch))[x] = colour;
}

/* fill BUFFER X1 Y1 X2 Y2 COLOUR */
static int do_fill(void)
{
	fill(buffer(1), &(struct drm_mode_rect) { num(2), num(3), num(4), num(5) }, num(6));

	return 0;
}

static void add_damage(drmModeAtomicReq *req, const void *clips, size_t size)
{
	kms_add(req, kms.fd, head->plane, "FB_DAMAGE_CLIPS", kms_blob(kms.fd, clips, size));
}

/* Adds the setting at word @i, and returns how many values it has. */
static int add_setting(drmModeAtomicReq *req, int i)
{
	static __u8 data[1 << 16];
	const char *name = word[i];

	if (!strcmp(name, "head")) {
		head = &kms.heads[num(i + 1)];
	} else if (!strcmp(name, "mode")) {
		kms_add_mode(req, head, num(i + 1) < 0 ? NULL : &head->modes[num(i + 1)]);
	} else if (!strcmp(name, "clock")) {
		drmModeModeInfo mode = head->modes[0];

		mode.clock = num(i + 1);
		kms_add_mode(req, head, &mode);
	} else if (!strcmp(name, "plane")) {
		kms_add_plane(req, head, num(i + 1) < 0 ? 0 : buffer(i + 1)->fb, num(i + 2),
			      num(i + 3));
		return 3;
	} else if (!strcmp(name, "window")) {
		kms_add(req, kms.fd, head->plane, "CRTC_X", num(i + 1));
		kms_add(req, kms.fd, head->plane, "CRTC_Y", num(i + 2));
		kms_add(req, kms.fd, head->plane, "CRTC_W", num(i + 3));
		kms_add(req, kms.fd, head->plane, "CRTC_H", num(i + 4));
		kms_add(req, kms.fd, head->plane, "SRC_W", num(i + 3) << 16);
		kms_add(req, kms.fd, head->plane, "SRC_H", num(i + 4) << 16);
		return 4;
	} else if (!strcmp(name, "rotation") || !strncmp(name, "COLOR_", 6)) {
		kms_add(req, kms.fd, head->plane, name, num(i + 1));
	} else if (!strcmp(name, "damage")) {
		add_damage(req, data, read_file(word[i + 1], data, sizeof(data)));
	} else if (!strcmp(name, "signal")) {
		kms_add(req, kms.fd, head->connector, "DMD_FRAME_SIGNAL", num(i + 1));
	} else if (!strcmp(name, "picture")) {
		kms_add(req, kms.fd, head->connector, "picture mode", num(i + 1));
	} else if (strstr(name, "_SHARE")) {
		kms_add(req, kms.fd, head->connector, name, num(i + 1));
	} else if (!strcmp(name, "ACTIVE")) {
		kms_add(req, kms.fd, head->crtc, name, num(i + 1));
	} else {
		size_t size = read_file(word[i + 1], data, sizeof(data));

		kms_add(req, kms.fd, head->crtc, name, size ? kms_blob(kms.fd, data, size) : 0);
	}

	return 1;
}

static drmModeAtomicReq *parse_request(void)
{
	drmModeAtomicReq *req = drmModeAtomicAlloc();

	for (int i = 2; word[i]; i += 1 + add_setting(req, i))
		;

	return req;
}

/* A pipelined flip is lit by the time that one more commit has completed. */
static int settle(int ret)
{
	drmModeAtomicReq *req;
	__u64 active;

	if (ret)
		return ret;
	kms_property(kms.fd, head->crtc, "ACTIVE", &active);
	if (!active)
		return 0;
	req = drmModeAtomicAlloc();
	kms_add(req, kms.fd, head->crtc, "ACTIVE", 1);

	return kms_commit(kms.fd, req, 0);
}

/*
 * commit FLAGS SETTING...: "head N" for those that follow, "mode INDEX", "clock KHZ",
 * "plane BUFFER X Y", "window X Y WIDTH HEIGHT", "rotation BITS", "COLOR_... VALUE",
 * "damage FILE", "signal VALUE", "picture MODE", "DMD_..._SHARE PPM", "ACTIVE 0|1", or a CRTC
 * blob's name and a file. With no flags, or only that of a modeset, it returns once it is lit.
 */
static int do_commit(void)
{
	int ret = kms_commit(kms.fd, parse_request(), num(1));

	return num(1) & ~DRM_MODE_ATOMIC_ALLOW_MODESET ? ret : settle(ret);
}

/* starve FLAGS SETTING...: fails each allocation of a commit in turn; prints how many */
static int do_starve(void)
{
	int knob = open("/proc/thread-self/fail-nth", O_RDWR);
	int nth = 0, ret;
	char left[16];

	kms_must(knob < 0);
	do {
		drmModeAtomicReq *req = parse_request();

		dprintf(knob, "%d", ++nth);
		ret = drmModeAtomicCommit(kms.fd, req, num(1), NULL);
		memset(left, 0, sizeof(left));
		kms_must(pread(knob, left, sizeof(left) - 1, 0) < 1);
		dprintf(knob, "0");
		drmModeAtomicFree(req);
		if (ret && ret != -ENOMEM && ret != -EINVAL && ret != -EFAULT)
			break;

		/* Back to the start, in case a commit got through. */
		req = drmModeAtomicAlloc();
		if (num(1) & DRM_MODE_ATOMIC_ALLOW_MODESET && !atoi(left))
			kms_add_mode(req, head, NULL);
		kms_must(kms_commit(kms.fd, req, num(1)));
	} while (!atoi(left));
	close(knob);
	printf("%d ", nth - 1);

	return ret;
}

/* dirty BUFFER X1 Y1 X2 Y2 */
static int do_dirty(void)
{
	drmModeClip clip = { num(2), num(3), num(4), num(5) };

	return settle(drmModeDirtyFB(kms.fd, buffer(1)->fb, &clip, 1));
}

/* dpms VALUE */
static int do_dpms(void)
{
	return drmModeConnectorSetProperty(kms.fd, head->connector,
					   kms_property(kms.fd, head->connector, "DPMS", NULL),
					   num(1));
}

static drmModeAtomicReq *flip_to(struct kms_buffer *to)
{
	drmModeAtomicReq *req = drmModeAtomicAlloc();

	kms_add(req, kms.fd, head->plane, "FB_ID", to->fb);

	return req;
}

/* wait: prints the next event's sequence and time */
static int do_wait(void)
{
	struct kms_event event;
	int ret = kms_wait_flip(kms.fd, 5000, &event);

	if (!ret)
		printf("%u %llu ", event.sequence, event.time_ns);

	return ret;
}

/* flips A B COUNT: whole frames in turn, printing each event */
static int do_flips(void)
{
	int ret = 0;

	for (int i = 0; i < num(3) && !ret; i++)
		ret = kms_commit(kms.fd, flip_to(buffer(1 + i % 2)), FLIP) ?: do_wait();

	return settle(ret);
}

/*
 * late A B COUNT LEAD_US: likewise, but each is committed that long before a vblank.
 * A buffer's first and last rows are spoilt from its release until its next commit.
 */
static int do_late(void)
{
	__u64 frame_ns = 1000000ULL * head->mode.htotal * head->mode.vtotal / head->mode.clock;
	struct kms_event event;
	int ret = 0;

	for (int i = 0; i < num(3) && !ret; i++) {
		struct kms_buffer *next = buffer(1 + i % 2), *old = buffer(2 - i % 2);
		drmModeAtomicReq *req = flip_to(next);
		__u64 due;

		ret = kms_commit(kms.fd, req, FLIP) ?: kms_wait_flip(kms.fd, 5000, &event);
		printf("%u %llu ", event.sequence, event.time_ns);
		due = event.time_ns + frame_ns - 1000 * num(4);

		for (int turn = 0; turn < 2; turn++) {
			for (__u32 x = 0; x < old->pitch; x += 64) {
				old->map[x] ^= 0xff;
				old->map[(old->height - 1) * old->pitch + x] ^= 0xff;
			}
			clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
					&(struct timespec) { due / 1000000000, due % 1000000000 },
					NULL);
		}
	}

	return settle(ret);
}

static __u64 cpu_time_ns(void)
{
	struct timespec used;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);

	return used.tv_sec * 1000000000ULL + used.tv_nsec;
}

/*
 * draw A B COUNT US: flips, and computes for that long after each event, as if to draw.
 * Prints for each how many ns after the vblank it began, and for how many it then lost its CPU.
 */
static int do_draw(void)
{
	struct kms_event event;
	int ret = 0;

	for (int i = 0; i < num(3) && !ret; i++) {
		__u64 begun, used;

		ret = kms_commit(kms.fd, flip_to(buffer(1 + i % 2)), FLIP) ?:
		      kms_wait_flip(kms.fd, 5000, &event);
		begun = kms_now_ns();
		used = cpu_time_ns();
		while (cpu_time_ns() < used + 1000 * num(4))
			;
		printf("%lld %lld ", begun - event.time_ns,
		       kms_now_ns() - begun - (cpu_time_ns() - used));
	}

	return settle(ret);
}

/* churn A B COUNT SEED: flips between equal buffers, painting random rectangles in both */
static int do_churn(void)
{
	int width = head->mode.hdisplay, height = head->mode.vdisplay, ret = 0;
	unsigned int seed = num(4);

	for (int i = 0; i < num(3) && !ret; i++) {
		drmModeAtomicReq *req = flip_to(buffer(1 + i % 2));
		int count = 1 + rand_r(&seed) % (i % 16 ? 3 : MAX_CLIPS);
		struct drm_mode_rect clips[MAX_CLIPS];

		for (struct drm_mode_rect *clip = clips; clip < clips + count; clip++) {
			__u32 colour = rand_r(&seed);

			clip->x1 = rand_r(&seed) % (width - 96);
			clip->x2 = clip->x1 + 1 + rand_r(&seed) % 96;
			clip->y1 = rand_r(&seed) % height;
			clip->y2 = clip->y1 + 1 + rand_r(&seed) % (count > 3 ? 2 : 24);
			if (clip->y2 > height)
				clip->y2 = height;
			fill(buffer(1), clip, colour);
			fill(buffer(2), clip, colour);
		}
		add_damage(req, clips, count * sizeof(*clips));
		ret = kms_commit(kms.fd, req, FLIP) ?: kms_wait_flip(kms.fd, 5000, NULL);
	}

	return settle(ret);
}

/* vblanks COUNT: prints the sequence and time of each, and when we woke */
static int do_vblanks(void)
{
	for (int i = 0; i < num(1); i++) {
		drmVBlank wait = {
			.request.type = DRM_VBLANK_RELATIVE |
					head->pipe << DRM_VBLANK_HIGH_CRTC_SHIFT,
			.request.sequence = 1,
		};

		if (drmWaitVBlank(kms.fd, &wait))
			return -errno;
		printf("%u %lld %llu ", wait.reply.sequence,
		       wait.reply.tval_sec * 1000000000LL + wait.reply.tval_usec * 1000LL,
		       kms_now_ns());
	}

	return 0;
}

/* watch COUNT: asks for an event at each of the next vblanks, for "wait" */
static int do_watch(void)
{
	__u64 last;

	kms_must(drmCrtcGetSequence(kms.fd, head->crtc, &last, NULL));
	for (int i = 1; i <= num(1); i++) {
		drmVBlank wait = {
			.request.type = DRM_VBLANK_ABSOLUTE | DRM_VBLANK_EVENT |
					head->pipe << DRM_VBLANK_HIGH_CRTC_SHIFT,
			.request.sequence = last + i,
		};

		if (drmWaitVBlank(kms.fd, &wait))
			return -errno;
	}

	return 0;
}

/* clock: prints by how many ns the model's clock is ahead of the guest's */
static int do_clock(void)
{
	long long ahead = LLONG_MAX;

	/* The model reads its clock after we have read ours, so the least is the best. */
	for (int i = 0; i < 4; i++) {
		long long now = kms_now_ns();
		const char *time = strstr(board_command("report"), "\"time_ns\":");

		ahead = MIN(ahead, atoll(strchr(time, ' ')) - now);
	}
	printf("%lld ", ahead);

	return 0;
}

/* steal: asks for the buffer behind whatever the head shows */
static int do_steal(void)
{
	drmModeCrtc *crtc = drmModeGetCrtc(kms.fd, head->crtc);
	drmModeFB *fb = crtc ? drmModeGetFB(kms.fd, crtc->buffer_id) : NULL;

	kms_must(!fb);

	return fb->handle ? 0 : -EACCES;
}

static int timeline = -1, out_fence = -1;

/* fenced BUFFER: a flip that waits for "signal" */
static int do_fenced(void)
{
	drmModeAtomicReq *req = flip_to(buffer(1));
	struct sw_fence fence = { .value = 1 };

	timeline = open("/sys/kernel/debug/sync/sw_sync", O_RDWR);
	kms_must(timeline < 0 || ioctl(timeline, SW_SYNC_CREATE_FENCE, &fence));
	kms_add(req, kms.fd, head->plane, "IN_FENCE_FD", fence.fd);
	kms_add(req, kms.fd, head->crtc, "OUT_FENCE_PTR", (unsigned long)&out_fence);

	return kms_commit(kms.fd, req, DRM_MODE_ATOMIC_NONBLOCK);
}

static int do_signal(void)
{
	return ioctl(timeline, SW_SYNC_INC, &(__u32) { 1 }) ? -errno : 0;
}

/* shown MS: waits for the out-fence of "fenced" */
static int do_shown(void)
{
	struct pollfd fence = { .fd = out_fence, .events = POLLIN };

	return poll(&fence, 1, num(1)) == 1 ? 0 : -ETIMEDOUT;
}

static const struct {
	const char *name;
	int (*run)(void);
} commands[] = {
	{ "churn", do_churn }, { "commit", do_commit }, { "dirty", do_dirty },
	{ "dpms", do_dpms }, { "dump", do_dump }, { "fb", do_fb }, { "fenced", do_fenced },
	{ "fill", do_fill }, { "flips", do_flips }, { "head", do_head }, { "load", do_load },
	{ "modes", do_modes }, { "rmfb", do_rmfb }, { "shown", do_shown },
	{ "signal", do_signal }, { "starve", do_starve }, { "steal", do_steal },
	{ "vblanks", do_vblanks }, { "wait", do_wait }, { "late", do_late },
	{ "clock", do_clock }, { "draw", do_draw }, { "watch", do_watch }, {}
};

int main(void)
{
	char line[1024];

	kms_open(&kms);
	head = &kms.heads[0];

	while (fgets(line, sizeof(line), stdin)) {
		int count = 0, i = 0;

		for (char *at = strtok(line, SPACE); at && count < MAX_WORDS;
		     at = strtok(NULL, SPACE))
			word[count++] = at;
		word[count] = NULL;
		if (!count || !strcmp(word[0], "quit"))
			break;

		while (commands[i].name && strcmp(commands[i].name, word[0]))
			i++;
		if (!commands[i].name)
			errx(1, "no command %s", word[0]);

		printf("%d\n", commands[i].run());
		fflush(stdout);
	}

	return 0;
}
