# SPDX-License-Identifier: GPL-2.0
#
# An algorithm calls its state "struct NAME", and any kernel may have a type of that tag too, as
# Linux 7 has a "struct seqlock". The preprocessor tells which tags both define. After the kernel's
# headers, <locklab/algorithm.h> makes each of those stand for another.
#
# A Kbuild file sets locklab_algorithms to the objects that hold algorithms, and includes this.

locklab_tags := $(obj)/locklab_tags.h
locklab_own_or_kernel := /^\# [0-9]+ "/ { \
	kernel = index($$3, "\"$(srctree)/include/") || index($$3, "\"$(srctree)/arch/"); next }

# Text inside a function's braces is dropped, since a tag there is local to it.
locklab_outside_functions := BEGIN { RS = "{" } { \
	count = split($$0, part, "}"); \
	for (i = 1; i <= count; i++) { if (i > 1 && depth) depth--; if (!depth) print part[i] } \
	if (depth || part[count] ~ /[)][ \t\n]*$$/) depth++; else print "{" }

# $1 is "kernel" or "!kernel".
locklab_tags_of = awk '$(locklab_own_or_kernel) $1' $@.i | \
	sed -E "s/'[{}]'|\"([^\"\\\\]|\\\\.)*\"//g" | awk '$(locklab_outside_functions)' | tr '\n\t' '  ' | \
	grep -oE '\<(struct|union|enum) +\w+ *\{' | sed 's/[a-z]* *//; s/ *{//' | sort -u

define filechk_locklab_tags
	printf '#include "%s"\n' $(locklab_algorithms:.o=.c) | \
		$(CC) -E -w $(NOSTDINC_FLAGS) $(LINUXINCLUDE) $(KBUILD_CPPFLAGS) $(KBUILD_CFLAGS) \
		$(KBUILD_CFLAGS_MODULE) -iquote $(src) $(ccflags-y) -o $@.i - 2>/dev/null || touch $@.i; \
	echo '#define __LL_TAG(tag) tag'; \
	{ $(call locklab_tags_of,kernel); $(call locklab_tags_of,!kernel); } | sort | uniq -d | \
		sed 's/.*/#define & __LL_TAG(&)\n#define __LL_WAS___own_& ~, &_, "&"/'; \
	rm $@.i
endef

$(locklab_tags): FORCE
	$(call filechk,locklab_tags)

$(addprefix $(obj)/,$(locklab_algorithms)): $(locklab_tags)
$(foreach object,$(locklab_algorithms),$(eval CFLAGS_$(object) += -include $(locklab_tags)))
clean-files += locklab_tags.h
