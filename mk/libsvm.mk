# SPDX-License-Identifier: GPL-2.0
# The SVM trainer behind LIBSVM's binary interface. Debian's is that of release 324, and is built in
# build/lib/libsvm. LIBSVM_VERSION=337 adds that release's, in build/lib/libsvm-337.

LIBSVM_DEBIAN := 324
LIBSVM_NEWEST := 337
LIBSVM_VERSION ?= $(LIBSVM_DEBIAN)

# These take a release. LIBSVM changed the name of its library in 334.
libsvm_dir = libsvm$(if $(filter-out $(LIBSVM_DEBIAN),$(1)),-$(1))
libsvm_soname = libsvm.so.$(if $(filter $(1),$(firstword $(sort $(1) 333))),3,4)
libsvm_file = $(B)/lib/$(call libsvm_dir,$(1))/$(call libsvm_soname,$(1))

LIBSVM_SRCS := $(wildcard user/svm/libsvm/*.c)
LIBSVM_BASE_SRCS := $(LIBRARY_SRCS) $(patsubst %,user/util/%.c,input source codec map) \
	user/svm/parallel.c $(wildcard $(patsubst %,user/svm/%/*.c,data kernels solver models))

# user/svm/libsvm/call.c stands between the trainer and these functions.
LIBSVM_WRAPS := $(patsubst %,-Xlinker --wrap=%,malloc calloc aligned_alloc posix_memalign realloc \
	reallocarray free exit svm_run_team)
LIBSVM_TEST_WRAPS := -Xlinker --wrap=tsearch -Xlinker --wrap=pthread_create

$(B)/pic/libsvm-base.a: $(LIBSVM_BASE_SRCS:%.c=$(B)/pic/obj/%.o)
	@rm -f $@
	$(AR) qcs $@ $^

# $(1) is the release. The test has the library linked in, with sanitizers.
define libsvm_rules
$(call user_rules,$(B)/libsvm/$(1),-fPIC -DMLC_LIBSVM_VERSION=$(1))
$(call user_rules,$(B)/libsvm/$(1)/san,$(SANITIZE) -DMLC_LIBSVM_VERSION=$(1))

# OpenMP's threads outlive a call, so the library is never unloaded.
$(call libsvm_file,$(1)): $(LIBSVM_SRCS:%.c=$(B)/libsvm/$(1)/obj/%.o) $(B)/pic/libsvm-base.a \
		user/svm/libsvm/libsvm.map
	@mkdir -p $$(@D)
	$$(CC) -shared -fopenmp $$(CFLAGS) $$(LDFLAGS) $(LIBSVM_WRAPS) \
		-Wl,-z,defs,-z,nodelete,-soname,$$(@F),--version-script,$$(filter %.map,$$^) \
		-o $$@ $$(filter-out %.map,$$^) $$(MLC_LIBS)
	@ln -sf $$(@F) $$(@D)/libsvm.so

$(B)/san/unit/libsvm-$(1): $(B)/libsvm/$(1)/san/obj/tests/libsvm/interface.o \
		$(LIBSVM_SRCS:%.c=$(B)/libsvm/$(1)/san/obj/%.o) $(B)/san/common.a
	$$(call link,$(SANITIZE) $(LIBSVM_WRAPS) $(LIBSVM_TEST_WRAPS),-lcmocka)
endef

$(foreach v,$(sort $(LIBSVM_DEBIAN) $(LIBSVM_NEWEST) $(LIBSVM_VERSION)),\
	$(eval $(call libsvm_rules,$v)))
-include $(shell find $(B)/libsvm -name '*.d' 2>/dev/null)

LIBSVM_BUILT := $(sort $(LIBSVM_DEBIAN) $(LIBSVM_VERSION))
LIBSVM_TESTS := $(patsubst %,$(B)/san/unit/libsvm-%,$(LIBSVM_DEBIAN) $(LIBSVM_NEWEST))
UNIT_TESTS += $(LIBSVM_TESTS)

INSTALLED += $(foreach v,$(LIBSVM_BUILT),\
	data:$(call libsvm_file,$v):$(LIBDIR)/mlcache/$(call libsvm_dir,$v)/$(call libsvm_soname,$v) \
	link:$(call libsvm_soname,$v):$(LIBDIR)/mlcache/$(call libsvm_dir,$v)/libsvm.so)

.PHONY: libsvm

library: libsvm
libsvm: $(foreach v,$(LIBSVM_BUILT),$(call libsvm_file,$v)) ## build a stand-in for libsvm.so (LIBSVM_VERSION=324)
unit-tests: $(LIBSVM_TESTS) $(call libsvm_file,$(LIBSVM_NEWEST))
