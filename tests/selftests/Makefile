# SPDX-License-Identifier: GPL-2.0
# The module's kselftests. "make selftests" at the top builds them, and sets KSELFTEST to the
# kernel's tools/testing/selftests.

TOP := ../..

TEST_PROGS := $(wildcard *.sh)
TEST_GEN_PROGS := $(basename $(wildcard *.c))
TEST_GEN_PROGS_EXTENDED := $(basename $(wildcard helpers/*.c))
TEST_FILES := lib

CFLAGS += -std=gnu11 -O2 -g -Wall -pthread -I. -isystem $(KSELFTEST)
CFLAGS += -I$(TOP)/kmod -I$(TOP)/user -I$(TOP)/user/compat
LDLIBS += $(LIBRARY) -fopenmp -Wl,--as-needed -ldevmapper -lblkid -lz -llzma -lzstd -lbz2 -lm
LOCAL_HDRS += $(wildcard *.h */*.h $(TOP)/kmod/uapi/*.h) $(LIBRARY)

include $(KSELFTEST)/lib.mk

# The helpers share the code in checker/.
$(TEST_GEN_PROGS_EXTENDED): $(OUTPUT)/checker.a

$(OUTPUT)/checker.a: $(patsubst checker/%.c,$(OUTPUT)/checker-%.o,$(wildcard checker/*.c))
	$(RM) $@
	$(AR) qcs $@ $^

$(OUTPUT)/checker-%.o: checker/%.c $(wildcard checker/*.h) $(TOP)/kmod/uapi/mlcache.h
	$(COMPILE.c) $< -o $@
