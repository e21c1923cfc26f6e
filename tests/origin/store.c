// SPDX-License-Identifier: GPL-2.0
/* The data of a disk with "memory", in pages that appear when they are first written. */
#include <linux/highmem.h>

#include "origin.h"

static u64 first_byte(struct request *rq)
{
	return (u64)blk_rq_pos(rq) << SECTOR_SHIFT;
}

/* Allocates the pages that a write needs, so that its completion cannot fail. */
int origin_store_reserve(struct origin *origin, struct request *rq)
{
	pgoff_t last = (first_byte(rq) + blk_rq_bytes(rq) - 1) >> PAGE_SHIFT;
	const gfp_t gfp = GFP_ATOMIC | __GFP_NOWARN;

	for (pgoff_t index = first_byte(rq) >> PAGE_SHIFT; index <= last; index++) {
		struct page *page;
		int error;

		if (xa_load(&origin->pages, index))
			continue;
		page = alloc_page(gfp | __GFP_ZERO);
		if (!page)
			return -ENOMEM;
		error = xa_insert(&origin->pages, index, page, gfp);
		if (error)
			__free_page(page);
		if (error == -ENOMEM)
			return error;
	}
	return 0;
}

static void copy_segment(struct origin *origin, u64 byte, u8 *data, u32 left, bool write)
{
	while (left) {
		struct page *page = xa_load(&origin->pages, byte >> PAGE_SHIFT);
		u32 offset = offset_in_page(byte);
		u32 length = min_t(u32, left, PAGE_SIZE - offset);

		if (write)
			memcpy_to_page(page, offset, data, length);
		else if (page)
			memcpy_from_page(data, page, offset, length);
		else
			memset(data, 0, length);
		byte += length;
		data += length;
		left -= length;
	}
}

void origin_store_copy(struct origin *origin, struct request *rq)
{
	u64 byte = first_byte(rq);
	struct req_iterator iter;
	struct bio_vec segment;

	rq_for_each_segment(segment, rq, iter) {
		u8 *data = bvec_kmap_local(&segment);

		copy_segment(origin, byte, data, segment.bv_len, req_op(rq) == REQ_OP_WRITE);
		kunmap_local(data);
		byte += segment.bv_len;
	}
}

/* Discarded sectors read as zeroes. */
void origin_store_discard(struct origin *origin, struct request *rq)
{
	u64 start = first_byte(rq), end = start + blk_rq_bytes(rq);
	unsigned long index;
	struct page *page;

	xa_for_each_range(&origin->pages, index, page, start >> PAGE_SHIFT,
			  (end - 1) >> PAGE_SHIFT) {
		u64 base = (u64)index << PAGE_SHIFT;
		u64 from = max(start, base), to = min_t(u64, end, base + PAGE_SIZE);

		memzero_page(page, from - base, to - from);
	}
}

void origin_store_free(struct origin *origin)
{
	unsigned long index;
	struct page *page;

	xa_for_each(&origin->pages, index, page)
		__free_page(page);
	xa_destroy(&origin->pages);
}
