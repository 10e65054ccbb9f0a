// SPDX-License-Identifier: GPL-2.0
/* Text as editors and Windows shells save it, turned into plain UTF-8. */
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/decode.h"
#include "base/process.h"

#define UTF8_MARK "\xef\xbb\xbf"

/* JSON and C start with ASCII, so even without a mark the zero bytes tell the encoding. */
static const char *wide_encoding(const char *bytes, size_t size)
{
	if (size < 4)
		return NULL;
	if (!memcmp(bytes, "\xff\xfe\0\0", 4) || (bytes[0] && !memcmp(bytes + 1, "\0\0\0", 3)))
		return "UTF-32LE";
	if (!memcmp(bytes, "\0\0\xfe\xff", 4) || (bytes[3] && !memcmp(bytes, "\0\0\0", 3)))
		return "UTF-32BE";
	if (!memcmp(bytes, "\xff\xfe", 2) || (bytes[0] && !bytes[1]))
		return "UTF-16LE";
	if (!memcmp(bytes, "\xfe\xff", 2) || (!bytes[0] && bytes[1]))
		return "UTF-16BE";
	return NULL;
}

/* A character that the end of the input cuts in two is dropped. */
static bool convert(const char *encoding, const char *bytes, char *text, size_t *size)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t left = *size, room = 2 * *size;
	char *from = (char *)bytes, *to = text;
	bool valid;

	if (converter == (iconv_t)-1)
		fail(STATUS_CANNOT, "this system cannot read %s: %m", encoding);
	valid = iconv(converter, &from, &left, &to, &room) != (size_t)-1 || errno == EINVAL;
	iconv_close(converter);
	*size = to - text;
	return valid;
}

/* Files that were joined with cat have a mark at the start of each part. */
static size_t drop_marks(char *text, size_t size)
{
	size_t kept = 0;

	for (size_t at = 0; at < size;) {
		if ((!kept || text[kept - 1] == '\n') && size - at >= 3 &&
		    !memcmp(text + at, UTF8_MARK, 3))
			at += 3;
		else
			text[kept++] = text[at++];
	}
	return kept;
}

char *decode_text(const char *bytes, size_t *size)
{
	const char *encoding = wide_encoding(bytes, *size);
	char *text = xcalloc(*size + 1, encoding ? 2 : 1);

	if (!encoding) {
		memcpy(text, bytes, *size);
	} else if (!convert(encoding, bytes, text, size)) {
		free(text);
		return NULL;
	}
	*size = drop_marks(text, *size);
	text[*size] = '\0';
	return text;
}

char *read_text_file(const char *path)
{
	size_t size;
	char *bytes = read_file(path, &size), *text = bytes ? decode_text(bytes, &size) : NULL;

	free(bytes);
	return text;
}
