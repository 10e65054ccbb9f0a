/* SPDX-License-Identifier: GPL-2.0 */
/* The module's two folders. */
#ifndef LOCKLAB_FILES_H
#define LOCKLAB_FILES_H

int locklab_sysfs_init(void);
void locklab_sysfs_notify(void);
void locklab_sysfs_exit(void);

void locklab_debugfs_init(void);
void locklab_debugfs_exit(void);

#endif
