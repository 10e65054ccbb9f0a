// SPDX-License-Identifier: GPL-2.0
/* The guest's root file system: a cpio archive in the "newc" format, written straight to memory. */
#include <dirent.h>
#include <fnmatch.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/buffer.h"
#include "vm/initramfs.h"
#include "vm/provide.h"

/* Symbolic links are followed, so a loop of them must end somewhere. */
#define MAX_DEPTH 32

/* The archive, and the files unpacked from it, must both fit in the guest. */
struct archive {
	FILE *stream;
	u64 room;
};

static void pad(struct archive *archive)
{
	while (ftell(archive->stream) % 4)
		fputc(0, archive->stream);
}

/* Everything belongs to root and dates from 1970. */
static void add_entry(struct archive *archive, const char *name, mode_t mode, const void *data,
		      size_t size)
{
	fprintf(archive->stream, "070701%08x%08x%016x%08x%08x%08zx%032x%08zx%08x%s%c", 0, mode, 0,
		1, 0, size, 0, strlen(name) + 1, 0, name, 0);
	pad(archive);
	fwrite(data, 1, size, archive->stream);
	pad(archive);
}

static void add_path(struct archive *archive, const char *path, const char *name, int depth);

static void add_children(struct archive *archive, const char *path, const char *name,
			 const char *pattern, int depth)
{
	DIR *folder = opendir(path);
	struct dirent *entry;

	if (!folder)
		fail(STATUS_USAGE, "%s: %m", path);
	if (depth > MAX_DEPTH)
		fail(STATUS_USAGE, "%s: folders may be %d deep", path, MAX_DEPTH);
	while ((entry = readdir(folder))) {
		char *child, *child_name;

		if (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..") ||
		    fnmatch(pattern, entry->d_name, 0))
			continue;
		child = xasprintf("%s/%s", path, entry->d_name);
		child_name = xasprintf("%s/%s", name, entry->d_name);
		add_path(archive, child, child_name, depth + 1);
		free(child_name);
		free(child);
	}
	closedir(folder);
}

static void add_path(struct archive *archive, const char *path, const char *name, int depth)
{
	struct stat status;
	size_t size;
	char *data;

	if (stat(path, &status))
		fail(STATUS_USAGE, "%s: %m", path);
	if (S_ISDIR(status.st_mode)) {
		add_entry(archive, name, S_IFDIR | 0755, "", 0);
		add_children(archive, path, name, "*", depth);
		return;
	}
	if (!S_ISREG(status.st_mode))
		fail(STATUS_USAGE, "%s: only files and folders can go into the guest", path);
	if (ftell(archive->stream) + status.st_size > archive->room)
		fail(STATUS_USAGE, "%s: the guest has room for %llu MiB of files; raise --memory",
		     path, archive->room >> 20);
	data = read_file(path, &size);
	if (!data)
		fail(STATUS_USAGE, "%s: %m", path);
	add_entry(archive, name, S_IFREG | (status.st_mode & 0111 ? 0755 : 0644), data, size);
	free(data);
}

void put_shell_word(FILE *script, const char *word)
{
	fputs(" '", script);
	for (; *word; word++) {
		if (*word == '\'')
			fputs("'\\'", script);
		fputc(*word, script);
	}
	fputc('\'', script);
}

/* init.sh reads this to learn the command. */
static void add_command(struct archive *archive, const struct words *command)
{
	struct buffer script;

	buffer_open(&script);
	fputs("set --", script.file);
	for (size_t i = 0; i < command->count; i++)
		put_shell_word(script.file, command->list[i]);
	buffer_close(&script);
	add_entry(archive, ".command", S_IFREG | 0644, script.text, script.size);
	free(script.text);
}

int make_initramfs(const struct guest *guest, const char *machine, const char *modules)
{
	char *busybox = provide_busybox(machine), *init = data_path("tools/vm/init.sh");
	int fd = memory_file("initramfs");
	struct archive archive = {
		.stream = fdopen(dup(fd), "w"),
		.room = (u64)min(guest->memory_mib, 3072U) * (1 << 20) / 3,
	};

	if (!archive.stream)
		fail(STATUS_CANNOT, "cannot write the guest's files: %m");
	for (size_t i = 0; i < guest->files.count; i += 2)
		add_path(&archive, guest->files.list[i], guest->files.list[i + 1], 0);
	add_children(&archive, busybox, ".", "[!.]*", 0);
	add_entry(&archive, "bin/sh", S_IFLNK | 0777, "busybox", strlen("busybox"));
	add_path(&archive, init, "init", 0);
	add_children(&archive, modules, ".", "*.ko", 0);
	add_command(&archive, &guest->command);
	add_entry(&archive, "TRAILER!!!", 0, "", 0);
	if (ferror(archive.stream) || fclose(archive.stream))
		fail(STATUS_CANNOT, "cannot write the guest's files: %m");
	free(init);
	free(busybox);
	return fd;
}
