# SPDX-License-Identifier: GPL-2.0
# Installing, and Debian packages.

VERSION := $(shell sed -n 's/.*define VERSION "\(.*\)"/\1/p' user/util/version.h)

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
SYSTEMDDIR ?= $(PREFIX)/lib/systemd
UDEVDIR ?= $(PREFIX)/lib/udev
DKMSDIR ?= $(PREFIX)/src/mlcache-$(VERSION)

# The modules go where the kernel looks, which is not under PREFIX, so a private PREFIX gets none.
UTS_RELEASE = $(wildcard $(KDIR)/include/generated/utsrelease.h)
RELEASE = $(if $(UTS_RELEASE),$(shell cut -sd '"' -f 2 $(UTS_RELEASE)),$(shell uname -r))
MODULEDIR ?= $(if $(DESTDIR)$(filter /usr /usr/local,$(PREFIX)),/lib/modules/$(RELEASE)/updates)
HOOKDIR ?= $(if $(filter /usr /usr/local,$(PREFIX)),/etc/kernel/postinst.d)
MODULES_FROM ?= $(if $(and $(UTS_RELEASE),$(MODULEDIR)),$(B)/kmod/host)
MODULES := dm-mlcache.ko dm-cache-mlcache.ko

PACKAGING := tools/packaging
SONAME := libmlcache.so.0
LIBRARY_SRCS := $(CORE_SRCS) $(wildcard user/lib/*.c)
ABI := ABI/testing/sysfs-block-mlcache
MAN_PAGES := $(wildcard Documentation/man/*.[1-8])
MODULE_SOURCES := $(shell find kmod -name '*.[ch]' -o -name Kbuild)

# Each entry is HOW:SOURCE:DESTINATION, with HOW as in $(PACKAGING)/install.
INSTALLED = $(foreach p,$(PROGRAMS),program:$(B)/bin/$p:$(BINDIR)/$p) \
	data:$(B)/lib/$(SONAME):$(LIBDIR)/$(SONAME) \
	data:$(B)/lib/libmlcache.a:$(LIBDIR)/libmlcache.a \
	link:$(SONAME):$(LIBDIR)/libmlcache.so \
	data:user/lib/mlcache.h:$(INCLUDEDIR)/mlcache.h \
	data:user/lib/example/models.c:$(DATADIR)/doc/mlcache/examples/models.c \
	template:$(PACKAGING)/mlcache.pc.in:$(LIBDIR)/pkgconfig/mlcache.pc \
	$(foreach p,$(MAN_PAGES),data:$p:$(DATADIR)/man/man$(subst .,,$(suffix $p))/$(notdir $p)) \
	$(foreach p,$(wildcard Documentation/*.md),data:$p:$(DATADIR)/doc/mlcache/$(notdir $p)) \
	data:Documentation/$(ABI):$(DATADIR)/doc/mlcache/$(ABI) \
	data:$(PACKAGING)/example.conf:$(DATADIR)/doc/mlcache/examples/example.conf \
	data:$(PACKAGING)/mlcache.bash:$(DATADIR)/bash-completion/completions/mlcache \
	$(foreach p,$(SVM_TOOLS),link:mlcache:$(DATADIR)/bash-completion/completions/mlcache-svm-$p) \
	template:$(PACKAGING)/mlcache@.service.in:$(SYSTEMDDIR)/system/mlcache@.service \
	script:$(PACKAGING)/mlcache-generator.sh:$(SYSTEMDDIR)/system-generators/mlcache-generator \
	$(foreach p,$(wildcard $(PACKAGING)/*.rules),data:$p:$(UDEVDIR)/rules.d/$(notdir $p)) \
	template:$(PACKAGING)/69-mlcache-origin.rules.in:$(UDEVDIR)/rules.d/69-mlcache-origin.rules \
	script:$(PACKAGING)/mlcache-name-origin.sh:$(UDEVDIR)/mlcache-name-origin \
	$(HOOKDIR:%=script:$(PACKAGING)/kernel-hook.sh:%/zz-mlcache) \
	template:$(PACKAGING)/dkms.conf.in:$(DKMSDIR)/dkms.conf \
	$(foreach p,$(MODULE_SOURCES),data:$p:$(p:kmod/%=$(DKMSDIR)/%))

installed_modules = $(foreach m,$(MODULES),module:$(MODULES_FROM)/$m:$(MODULEDIR)/$m)

PLUGIN_OLDEST := $(shell sed -n 's/^mlc-plugin-oldest := //p' kmod/Kbuild)
PLUGIN_NEWEST := $(shell sed -n 's/^mlc-plugin-newest := //p' kmod/Kbuild)

# These are filled into the templates.
FILLED := VERSION BINDIR LIBDIR INCLUDEDIR SYSTEMDDIR UDEVDIR PLUGIN_OLDEST PLUGIN_NEWEST
INSTALLER = $(foreach v,DESTDIR RELEASE FILLED $(FILLED),$v='$($v)') $(PACKAGING)/install

.PHONY: library install uninstall deb soak-system soak-fresh soak-cloudphysics

all: library
library: $(B)/lib/$(SONAME) $(B)/lib/libmlcache.a

$(eval $(call user_rules,$(B)/pic,-fPIC))
-include $(shell find $(B)/pic/obj -name '*.d' 2>/dev/null)

$(B)/lib/$(SONAME): $(LIBRARY_SRCS:%.c=$(B)/pic/obj/%.o) $(PACKAGING)/libmlcache.map
	@mkdir -p $(@D)
	$(CC) -shared -pthread $(CFLAGS) $(LDFLAGS) -Wl,-z,defs,-soname,$(SONAME) \
		-Wl,--version-script,$(filter %.map,$^) -o $@ $(filter %.o,$^)

$(B)/lib/libmlcache.a: $(LIBRARY_SRCS:%.c=$(B)/pic/obj/%.o)
	@mkdir -p $(@D) && rm -f $@
	$(AR) qcs $@ $^

install: programs library $(MODULES_FROM:%=%/dm-mlcache.ko) ## install under PREFIX (/usr/local) and DESTDIR
	@$(INSTALLER) $(INSTALLED) $(if $(MODULES_FROM),$(installed_modules))
	@$(if $(MODULES_FROM),,echo "Installed without the modules; see Documentation/install.md." >&2)

uninstall: ## remove what install put there
	@$(INSTALLER) --remove $(INSTALLED) $(if $(MODULEDIR),$(installed_modules))

deb: ## build Debian packages in build/deb
	@tools/deps build deb
	@$(PACKAGING)/build-debs $(VERSION) $(B)/deb

SOAKS += soak-system soak-fresh soak-cloudphysics

# "make test" runs this one on the latest kernel only.
soak-cloudphysics:
	@+MLCACHE_SOAK=yes $(SUBMAKE) selftest T=cloudphysics KERNEL=6.1

soak-system: deb programs library $(B)/kmod/latest/dm-mlcache.ko
	@tools/deps guest system
	@tools/run-tests --timeout 14400 tests/system/boot.sh tests/system/packages.sh

soak-fresh:
	@tools/run-tests --timeout 14400 tests/system/fresh.sh
