/* SPDX-License-Identifier: GPL-2.0 */
/* With the tree's headers, each primitive means what they say, and none is redefined. */
