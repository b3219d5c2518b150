// SPDX-License-Identifier: GPL-2.0-only
/*
 * A display client that does as it is told, for the supervisor's tests. A line
 * on standard input makes it run the file "puppet.in". It writes a JSON list of
 * the results to "puppet.out", and answers with a line. The commands are:
 *
 *   video HEAD RRGGBB LOGO	show a colour, with a rectangle of colour LOGO on it
 *   pattern HEAD LEVEL		play a binary pattern without end
 *   white HEAD			the same in full and in all colours, as an ungated light needs
 *   triggered HEAD LEVEL MS	light a binary pattern for MS at each trigger
 *   picture HEAD MODE		set the picture mode, by its number
 *   off HEAD
 *   write FILE TEXT		these seven give 0 or -errno
 *   sleep MS
 *   board WORD...		a command of boardctl
 *   await MS			sleep until no setting is planned, but at most for MS
 *   read FOLDER		the files in it that a user can read
 *   uevents [DEVICE]		the values of DMD_FAULT since the last time
 *   priority PRIORITY		its own under SCHED_FIFO, or 0
 *   spin PRIORITY AFTER_US FOR_US PERCENT
 *   readers PRIORITY FOR_US PATTERN
 *   sysrq AFTER_US KEY
 *   calm			these four are those of busy.h
 */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/netlink.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <drm/dmd_drm.h>

#include "busy.h"
#include "kms.h"
#include "mailbox.h"

#define FORMAT_R1	fourcc_code('R', '1', ' ', ' ')

static struct kms kms;
static struct kms_buffer pictures[KMS_MAX_HEADS], patterns[KMS_MAX_HEADS];
static int uevents;
static FILE *out;

/* The mode that video= names, or the first of the smallest, which has the array's size */
static const drmModeModeInfo *native_mode(const struct kms_head *head)
{
	const drmModeModeInfo *mode = head->modes;

	for (int i = 0; i < head->num_modes; i++)
		if (head->modes[i].type & DRM_MODE_TYPE_USERDEF)
			return &head->modes[i];
	for (int i = 1; i < head->num_modes; i++)
		if (head->modes[i].hdisplay < mode->hdisplay)
			mode = &head->modes[i];
	return mode;
}

static void make_buffer(struct kms_buffer *buffer, const struct kms_head *head, __u32 format,
			unsigned int bits)
{
	const drmModeModeInfo *mode = native_mode(head);
	__u32 pitch = mode->hdisplay * bits / 8;

	if (buffer->map)
		return;
	kms_buffer_create(kms.fd, buffer, (size_t)pitch * mode->vdisplay);
	kms_must(kms_buffer_add_fb(buffer, format, mode->hdisplay, mode->vdisplay, pitch, 0));
}

static void commit(struct kms_head *head, __u32 fb, const void *sequence, size_t bytes)
{
	drmModeAtomicReq *req = drmModeAtomicAlloc();

	kms_add_mode(req, head, fb ? native_mode(head) : NULL);
	if (fb)
		kms_add_plane(req, head, fb, 0, 0);
	/* Behind a display controller there is no such property. */
	if (patterns[head->pipe].map)
		kms_add(req, kms.fd, head->crtc, DRM_DMD_SEQUENCE_PROPERTY,
			bytes ? kms_blob(kms.fd, sequence, bytes) : 0);
	fprintf(out, "%d", kms_commit(kms.fd, req, DRM_MODE_ATOMIC_ALLOW_MODESET));
}

/* The logo is the middle half of the rows and of the columns. */
static void video(unsigned int index, __u32 colour, __u32 logo)
{
	struct kms_buffer *buffer = &pictures[index];

	make_buffer(buffer, &kms.heads[index], DRM_FORMAT_XRGB8888, 32);
	for (__u32 y = 0; y < buffer->height; y++) {
		__u32 *row = (__u32 *)(buffer->map + y * buffer->pitch);
		bool middle = y >= buffer->height / 4 && y < buffer->height * 3 / 4;

		if (row[0] == colour && row[buffer->width / 2] == (middle ? logo : colour))
			continue;
		for (__u32 x = 0; x < buffer->width; x++)
			row[x] = middle && x >= buffer->width / 4 && x < buffer->width * 3 / 4 ?
				 logo : colour;
	}
	commit(&kms.heads[index], buffer->fb, NULL, 0);
}

static void pattern(unsigned int index, unsigned int level, unsigned int ms, __u32 flags,
		    __u16 channels)
{
	size_t bytes = sizeof(struct drm_dmd_sequence) + sizeof(struct drm_dmd_entry);
	struct drm_dmd_sequence *sequence = calloc(1, bytes);

	sequence->version = DRM_DMD_VERSION;
	sequence->num_entries = 1;
	sequence->depth = 1;
	sequence->entries[0] = (struct drm_dmd_entry) {
		.exposure_ns = ms * 1000000ULL, .flags = flags, .level = level,
		.channels = channels,
	};
	make_buffer(&patterns[index], &kms.heads[index], FORMAT_R1, 1);
	commit(&kms.heads[index], patterns[index].fb, sequence, bytes);
	free(sequence);
}

static void picture(const struct kms_head *head, unsigned int mode)
{
	drmModeAtomicReq *req = drmModeAtomicAlloc();

	kms_add(req, kms.fd, head->connector, DRM_DMD_PICTURE_PROPERTY, mode);
	fprintf(out, "%d", kms_commit(kms.fd, req, 0));
}

static void board(const char *words)
{
	const char *reply = board_command("%s", words);

	fputs(*reply ? reply : "null", out);
}

static int await_settings(unsigned int ms)
{
	for (; ms >= 100; ms -= 100) {
		if (strstr(board_command("report"), "\"planned\": 0,"))
			return 0;
		usleep(100000);
	}
	return -ETIMEDOUT;
}

static int write_file(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);
	int ret = fd < 0 || write(fd, text, strlen(text)) < 0 ? -errno : 0;

	close(fd);
	return ret;
}

/* False if the file cannot be read. */
static bool read_line(int folder, const char *name, char *line, size_t room)
{
	int fd = openat(folder, name, O_RDONLY);
	ssize_t bytes = fd < 0 ? -1 : read(fd, line, room - 1);

	close(fd);
	line[bytes > 0 ? bytes : 0] = 0;
	line[strcspn(line, "\n")] = 0;
	return bytes >= 0;
}

static void read_folder(const char *path)
{
	DIR *folder = opendir(path);
	const char *comma = "";
	struct dirent *entry;
	struct stat info;
	char line[64];

	if (!folder)
		err(1, "%s", path);
	fputs("{", out);
	while ((entry = readdir(folder))) {
		if (entry->d_type != DT_REG || fstatat(dirfd(folder), entry->d_name, &info, 0) ||
		    !(info.st_mode & 0004) ||
		    !read_line(dirfd(folder), entry->d_name, line, sizeof(line)))
			continue;
		fprintf(out, "%s\"%s\": \"%s\"", comma, entry->d_name, line);
		comma = ", ";
	}
	fputs("}", out);
	closedir(folder);
}

static void list_uevents(const char *device)
{
	static const char key[] = "DMD_FAULT=";
	const char *comma = "";
	char event[4096];
	ssize_t bytes;

	fputs("[", out);
	while ((bytes = recv(uevents, event, sizeof(event) - 1, MSG_DONTWAIT)) > 0) {
		event[bytes] = 0;
		for (char *word = event; word < event + bytes; word += strlen(word) + 1) {
			if (strncmp(word, key, strlen(key)) || !strstr(event, device))
				continue;
			fprintf(out, "%s\"%s\"", comma, word + strlen(key));
			comma = ", ";
		}
	}
	fputs("]", out);
}

static void load_cpus(const char *line)
{
	unsigned int after_us, for_us, percent;
	struct sched_param my;
	char files[256], key;
	int priority;

	if (sscanf(line, "priority %d", &my.sched_priority) == 1)
		kms_must(sched_setscheduler(0, my.sched_priority ? SCHED_FIFO : SCHED_OTHER, &my));
	else if (sscanf(line, "spin %d %u %u %u", &priority, &after_us, &for_us, &percent) == 4)
		busy_spin(priority, after_us, for_us, percent);
	else if (sscanf(line, "readers %d %u %255s", &priority, &for_us, files) == 3)
		busy_read(priority, for_us, files);
	else if (sscanf(line, "sysrq %u %c", &after_us, &key) == 2)
		busy_sysrq(after_us, key);
	else if (!strcmp(line, "calm"))
		busy_end();
	else
		errx(2, "cannot do '%s'", line);
	fputs("0", out);
}

static void obey(char *line)
{
	unsigned int head, a, b;
	char path[256], text[32];

	if (sscanf(line, "video %u %x %x", &head, &a, &b) == 3 && head < kms.num_heads)
		video(head, a, b);
	else if (sscanf(line, "pattern %u %u", &head, &a) == 2 && head < kms.num_heads)
		pattern(head, a, 20, 0, DRM_DMD_CHANNEL_GREEN);
	else if (sscanf(line, "white %u", &head) == 1 && head < kms.num_heads)
		pattern(head, DRM_DMD_LEVEL_FULL, 20, 0, DRM_DMD_CHANNEL_ALL);
	else if (sscanf(line, "triggered %u %u %u", &head, &a, &b) == 3 && head < kms.num_heads)
		pattern(head, a, b, DRM_DMD_ENTRY_WAIT, DRM_DMD_CHANNEL_GREEN);
	else if (sscanf(line, "picture %u %u", &head, &a) == 2 && head < kms.num_heads)
		picture(&kms.heads[head], a);
	else if (sscanf(line, "write %255s %31s", path, text) == 2)
		fprintf(out, "%d", write_file(path, text));
	else if (!strncmp(line, "off ", 4) && (unsigned int)atoi(line + 4) < kms.num_heads)
		commit(&kms.heads[atoi(line + 4)], 0, NULL, 0);
	else if (!strncmp(line, "sleep ", 6))
		fprintf(out, "%d", usleep(atof(line + 6) * 1000));
	else if (sscanf(line, "await %u", &a) == 1)
		fprintf(out, "%d", await_settings(a));
	else if (!strncmp(line, "board ", 6))
		board(line + 6);
	else if (!strncmp(line, "read ", 5))
		read_folder(line + 5);
	else if (!strncmp(line, "uevents", 7))
		list_uevents(line + 7 + !!line[7]);
	else
		load_cpus(line);
}

static void run_script(void)
{
	FILE *script = fopen("puppet.in", "r");
	char line[256];

	out = fopen("puppet.out", "w");
	if (!script || !out)
		err(1, "cannot open the script or its results");
	fputs("[", out);
	for (int i = 0; fgets(line, sizeof(line), script); i++) {
		line[strcspn(line, "\n")] = 0;
		fputs(i ? ",\n" : "", out);
		obey(line);
	}
	fputs("]\n", out);
	fclose(out);
	fclose(script);
}

int main(void)
{
	struct sockaddr_nl kernel = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	char line[16];

	uevents = socket(AF_NETLINK, SOCK_DGRAM, NETLINK_KOBJECT_UEVENT);
	kms_must(bind(uevents, (struct sockaddr *)&kernel, sizeof(kernel)));
	kms_open(&kms);

	while (fgets(line, sizeof(line), stdin) && strcmp(line, "quit\n")) {
		run_script();
		puts("done");
		fflush(stdout);
	}
	return 0;
}
