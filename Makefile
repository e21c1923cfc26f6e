# SPDX-License-Identifier: GPL-2.0
# The rules are in mk/, one file a subject. A "## " comment on a target is its help.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:

B := build

CCACHE := $(shell command -v ccache)
# Let checkouts in different places share objects.
export CCACHE_NOHASHDIR := 1
ifeq ($(origin CC),default)
CC := $(CCACHE) gcc
endif

include mk/user.mk
include $(filter-out mk/user.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: all clean help

all: programs ## build the programs, and the module if this kernel has headers

clean: ## remove all that was built
	rm -rf $(B)

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(MAKEFILE_LIST) | sort | expand -t 16
