/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Takes requests through the engine in the steps that the module takes, and counts the runs that
 * the module would make bios of. The origin answers at once.
 */
#ifndef MLC_SIM_REQUEST_H
#define MLC_SIM_REQUEST_H

#include "sim/machine.h"

/* Serves requests of any kind, in order, until the time is machine->end. */
void machine_serve(struct machine *machine, const struct trace_request *requests, u32 count);

#endif
