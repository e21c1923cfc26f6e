# SPDX-License-Identifier: GPL-2.0
# The user programs, built twice: plain in build/, and with sanitizers in build/san/.

CFLAGS ?= -O2 -g
SANITIZE := -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all \
	-fno-omit-frame-pointer
WARNINGS := -Wall -Wextra -Wno-unused-parameter -Wshadow -Wstrict-prototypes \
	-Wmissing-prototypes -Wformat=2 -Wvla
MLC_CPPFLAGS := -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Ikmod -Iuser -Iuser/compat
MLC_CFLAGS := -std=gnu11 -fopenmp $(WARNINGS)
MLC_LIBS := -Wl,--as-needed -ldevmapper -lblkid -lz -llzma -lzstd -lbz2 -lm

CORE_SRCS := $(wildcard $(patsubst %,kmod/%/*.c,lib core policy policy/* engine))
COMMON_SRCS := $(CORE_SRCS) \
	$(wildcard $(patsubst %,user/%/*.c,util lib trace sim learn device)) \
	$(wildcard user/svm/*.c $(patsubst %,user/svm/%/*.c,data kernels solver models))
CLI_SRCS := $(wildcard user/cli/*.c)
SVM_TOOLS := $(patsubst user/svm/tools/%.c,%,$(wildcard user/svm/tools/*.c))
PROGRAMS := $(if $(CLI_SRCS),mlcache) $(SVM_TOOLS:%=mlcache-svm-%)
UNIT_TESTS := $(patsubst tests/unit/%.c,$(B)/san/unit/%,$(wildcard tests/unit/*.c))

# FILE_CFLAGS is for a file that needs flags of its own: set it on the pattern %/NAME.o.
# $(1) is the build directory, and $(2) its extra flags.
define user_rules
$(1)/obj/%.o: %.c
	@mkdir -p $$(@D)
	$$(CC) $$(MLC_CPPFLAGS) $$(CPPFLAGS) $$(MLC_CFLAGS) $$(CFLAGS) $$(FILE_CFLAGS) $(2) \
		-MMD -MP -c -o $$@ $$<

$(1)/common.a: $(COMMON_SRCS:%.c=$(1)/obj/%.o)
	@rm -f $$@
	$$(AR) qcs $$@ $$^

$(1)/bin/mlcache: $(CLI_SRCS:%.c=$(1)/obj/%.o) $(1)/common.a
	$$(call link,$(2))

$(1)/bin/mlcache-svm-%: $(1)/obj/user/svm/tools/%.o $(1)/common.a
	$$(call link,$(2))
endef

define link
@mkdir -p $(@D)
$(CC) -fopenmp $(CFLAGS) $(1) $(LDFLAGS) -o $@ $^ $(MLC_LIBS) $(2)
endef

$(eval $(call user_rules,$(B),))
$(eval $(call user_rules,$(B)/san,$(SANITIZE)))

$(B)/san/unit/%: $(B)/san/obj/tests/unit/%.o $(B)/san/common.a
	$(call link,$(SANITIZE),-lcmocka)

.SECONDARY:
.PHONY: programs san-programs unit-tests

programs: $(PROGRAMS:%=$(B)/bin/%)
san-programs: $(PROGRAMS:%=$(B)/san/bin/%)
unit-tests: $(UNIT_TESTS)

-include $(shell find $(B)/obj $(B)/san/obj -name '*.d' 2>/dev/null)
