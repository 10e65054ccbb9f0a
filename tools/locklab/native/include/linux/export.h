/* SPDX-License-Identifier: GPL-2.0 */
/* The command is linked with -rdynamic, which exports everything. */
#ifndef LOCKLAB_LINUX_EXPORT_H
#define LOCKLAB_LINUX_EXPORT_H

#define EXPORT_SYMBOL_GPL(symbol) extern typeof(symbol) symbol
#define EXPORT_SYMBOL EXPORT_SYMBOL_GPL

#endif
