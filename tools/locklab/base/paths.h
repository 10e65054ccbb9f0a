/* SPDX-License-Identifier: GPL-2.0 */
/* Paths that are relative to another folder than the working directory. All give new strings. */
#ifndef LOCKLAB_PATHS_H
#define LOCKLAB_PATHS_H

#include "base/base.h"

char *folder_of(const char *path);
/* @path as seen from @folder. It is absolute, and its folders are no links, if they exist. */
char *path_from(const char *folder, const char *path);

#endif
