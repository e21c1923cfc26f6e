// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <string.h>

#include "trace/fields.h"
#include "trace/operation.h"

/* Takes the letters that name the operation. Returns what follows them. */
static const char *take_op(const char *text, u8 *op)
{
	static const struct {
		char letters[3];
		u8 op;
	} ops[] = {
		{ "R", MLCACHE_OP_READ },
		{ "WZ", MLCACHE_OP_DISCARD },
		{ "W", MLCACHE_OP_WRITE },
		{ "D", MLCACHE_OP_DISCARD },
		{ "N", OPERATION_OTHER },
		/* A zone is appended to, reset, opened, closed or finished. */
		{ "ZA", MLCACHE_OP_WRITE },
		{ "ZR", OPERATION_OTHER },
		{ "ZO", OPERATION_OTHER },
		{ "ZC", OPERATION_OTHER },
		{ "Z", OPERATION_OTHER },
	};
	int first = toupper((u8)text[0]);

	for (size_t i = 0; i < ARRAY_SIZE(ops); i++) {
		const char *letters = ops[i].letters;

		if (letters[0] == first && (!letters[1] || letters[1] == toupper((u8)text[1]))) {
			*op = ops[i].op;
			return text + (letters[1] ? 2 : 1);
		}
	}
	return text;
}

bool operation_of_letters(const char *text, struct operation *operation)
{
	/* A barrier, a secure erase and an untorn write are no different to a cache. */
	static const char modifiers[] = "MASFBEU";
	static const u8 flags[sizeof(modifiers)] = { MLCACHE_EVENT_META, MLCACHE_EVENT_READAHEAD,
						     MLCACHE_EVENT_SYNC, MLCACHE_EVENT_FUA };
	const char *rest;

	/* F is a flush before the operation's letter, and FUA behind it. */
	*operation = (struct operation){ OPERATION_OTHER, 0, toupper((u8)*text) == 'F' };
	rest = take_op(text + operation->preflush, &operation->op);
	if (rest == text)
		return false;
	for (; *rest; rest++) {
		const char *found = strchr(modifiers, toupper((u8)*rest));

		if (!found)
			return false;
		operation->flags |= flags[found - modifiers];
	}
	return true;
}

bool operation_of_word(const char *text, struct operation *operation)
{
	static const struct {
		const char *word;
		u8 op;
	} words[] = {
		{ "read", MLCACHE_OP_READ },
		{ "write", MLCACHE_OP_WRITE },
		{ "rd", MLCACHE_OP_READ },
		{ "wr", MLCACHE_OP_WRITE },
		{ "discard", MLCACHE_OP_DISCARD },
		{ "trim", MLCACHE_OP_DISCARD },
		{ "unmap", MLCACHE_OP_DISCARD },
		{ "flush", MLCACHE_OP_FLUSH },
		{ "sync", MLCACHE_OP_FLUSH },
		{ "datasync", MLCACHE_OP_FLUSH },
		{ "write_zeroes", MLCACHE_OP_DISCARD },
		/* These are from Windows. */
		{ "diskread", MLCACHE_OP_READ },
		{ "diskwrite", MLCACHE_OP_WRITE },
		{ "irp_mj_read", MLCACHE_OP_READ },
		{ "irp_mj_write", MLCACHE_OP_WRITE },
		/* These are from caches of objects. */
		{ "get", MLCACHE_OP_READ },
		{ "set", MLCACHE_OP_WRITE },
		{ "put", MLCACHE_OP_WRITE },
		{ "delete", MLCACHE_OP_DISCARD },
	};
	int first = tolower((u8)text[0]);

	for (size_t i = 0; first && text[1] && i < ARRAY_SIZE(words); i++) {
		if (words[i].word[0] == first && !strcasecmp(text, words[i].word)) {
			*operation = (struct operation){ .op = words[i].op };
			return true;
		}
	}
	return operation_of_letters(text, operation);
}

u8 operation_of_scsi(u64 code)
{
	switch (code) {
	case 0x08: /* READ (6), (10), (16) and (12) */
	case 0x28:
	case 0x88:
	case 0xa8:
		return MLCACHE_OP_READ;
	case 0x0a: /* WRITE, likewise */
	case 0x2a:
	case 0x8a:
	case 0xaa:
	case 0x2e: /* WRITE AND VERIFY */
	case 0x8e:
	case 0xae:
		return MLCACHE_OP_WRITE;
	case 0x35: /* SYNCHRONIZE CACHE */
	case 0x91:
		return MLCACHE_OP_FLUSH;
	default:
		return OPERATION_OTHER;
	}
}

bool stage_of_letters(const char *text, enum stage *stage)
{
	static const char letters[] = "QIDCABFGMPRSTUXZ";
	const char *found = *text ? strchr(letters, toupper((u8)*text)) : NULL;

	*stage = NO_STAGE;
	if (!found)
		return false;
	if (text[1])
		return field_is_one_of(text, "UT ZP ZU ZA ZM");
	if (found - letters <= STAGE_COMPLETED)
		*stage = (enum stage)(found - letters);
	return true;
}

bool stage_of_tracepoint(const char *text, enum stage *stage)
{
	static const char *const names[NO_STAGE] = {
		[STAGE_QUEUED] = "bio_queue",	 [STAGE_INSERTED] = "",
		[STAGE_ISSUED] = "rq_issue",	 [STAGE_COMPLETED] = "rq_complete bio_complete",
		[STAGE_SCHEDULED] = "rq_insert", [STAGE_STARTED] = "io_start",
	};

	if (field_begins(text, "block:"))
		text += strlen("block:");
	if (!field_begins(text, "block_"))
		return false;
	for (*stage = 0; *stage < NO_STAGE; ++*stage)
		if (field_is_one_of(text + strlen("block_"), names[*stage]))
			break;
	return true;
}

bool stage_of_word(const char *text, enum stage *stage)
{
	static const char *const words[NO_STAGE + 1] = {
		[STAGE_QUEUED] = "queue queued",
		[STAGE_INSERTED] = "insert inserted",
		[STAGE_ISSUED] = "issue issued dispatch dispatched",
		[STAGE_COMPLETED] = "complete completed completion",
		[NO_STAGE] = "getrq merge backmerge frontmerge plug unplug remap requeue split",
	};

	if (stage_of_letters(text, stage) || stage_of_tracepoint(text, stage))
		return true;
	for (*stage = 0; *stage <= NO_STAGE; ++*stage)
		if (words[*stage] && field_is_one_of(text, words[*stage]))
			return true;
	*stage = NO_STAGE;
	return false;
}
