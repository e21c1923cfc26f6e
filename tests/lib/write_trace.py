#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Usage: write_trace.py FORMAT TRAITS COUNT [SEED]

Print COUNT random requests in a trace format. Equal TRAITS and SEED give the same requests in
every format that can hold them. TRAITS has a letter for each: s for sizes other than one block,
w for writes, v for several volumes, f for flushes and discards, or - for none.
"""
import random
import struct
import sys
from typing import Callable, Iterator, NamedTuple


class Request(NamedTuple):
    us: int
    volume: int
    op: str
    sector: int
    sectors: int

    @property
    def offset(self) -> int:
        return self.sector * 512

    @property
    def size(self) -> int:
        return self.sectors * 512


WORDS = {"R": "read", "W": "write", "D": "trim", "F": "sync"}
SCSI = {"R": 0x28, "W": 0x2A}


def requests(traits: str, count: int, seed: int) -> Iterator[Request]:
    dice = random.Random(seed)
    ops = "RRRRRR" + "WWWW" * ("w" in traits) + "DF" * ("f" in traits)
    for i in range(count):
        op = dice.choice(ops) if i else "R"
        sector, sectors = (1 + int(dice.paretovariate(0.4)) % 5000) * 8, 8
        if "s" in traits:
            sector, sectors = sector + dice.randrange(8), dice.choice([1, 8, 17, 128])
        volume = dice.randrange(3) if "v" in traits and i else 0
        yield Request(250 * i, volume, op, *((0, 0) if op == "F" else (sector, sectors)))


def blktrace(r: Request, number: int) -> bytes:
    """Queued, issued and completed, each with a trailer to be skipped."""
    kind = {"R": 1, "W": 2, "D": 1 << 13 | 2, "F": 4 | 2}[r.op]
    return b"".join(
        struct.pack("=IIQQIIIIIHH", 0x65617407, 3 * number + step + 1, 1000 * r.us + step,
                    r.sector, r.size, (kind | stage) << 16 | action, 1, 8 << 20 | r.volume,
                    0, 0, 8) + bytes(8)
        for step, (action, stage) in enumerate([(1, 1 << 4), (7, 1 << 6), (8, 1 << 7)]))


def blktrace2(r: Request, number: int) -> bytes:
    """Big-endian, with the wide action of version 2. A discard is a write-zeroes."""
    kind = {"R": 1, "W": 2, "D": 1 << 22 | 2, "F": 4 | 2}[r.op]
    return b"".join(
        struct.pack(">IIQQIIQIIHH12x", 0x65617408, number, 1000 * r.us + step, r.sector, r.size,
                    1, (kind | stage) << 16 | action, 8 << 20 | r.volume, step, 0, 3) + b"pdu"
        for step, (action, stage) in enumerate([(1, 1 << 4), (8, 1 << 7)]))


def task(number: int) -> str:
    return ["dd", "Web Content", "kworker/u8:2", "7z x 1", "jbd2/sda1-8"][number % 5]


def letters(r: Request) -> str:
    return "FWS" if r.op == "F" else r.op


def tracepoints(r: Request, number: int, opening: str) -> str:
    what, where = f"8,{r.volume} {letters(r)}", f"{r.sector} + {r.sectors}"
    return (f"{opening}block_bio_queue: {what} {where} [{task(number)}]\n"
            f"{opening}block_plug: [{task(number)}]\n"
            f"{opening}block_rq_issue: {what} {r.size} () {where} be,0,4 [{task(number)}]\n"
            f"{opening}block_rq_complete: {what} () {where} be,0,4 [0]")


def ftrace_opening(r: Request, number: int) -> str:
    return f"{task(number):>16}-77 [001] d..1. {r.us / 1e6:12.6f}: "


def blkparse(r: Request, number: int) -> str:
    what = "FWS" if r.op == "F" else f"{r.op} {r.sector} + {r.sectors}"
    return "\n".join(f"  8,{r.volume}  0 {number} {r.us / 1e6:.9f}  1  {stage}  {what} [dd]"
                     for stage in "QGIDC")


Writer = Callable[[Request, int], str | bytes]

# What comes first, each request, and what comes last.
FORMATS: dict[str, tuple[str | bytes, Writer, bytes]] = {
    "csv": ("op,sector,sectors,volume",
            lambda r, n: f"{WORDS[r.op]},{r.sector},{r.sectors},v{r.volume}", b""),
    "cloudphysics": ("version,time,op,size,lbn",
                     lambda r, n: f"1,{r.us // 10**6},{SCSI[r.op]:x},{r.size},{r.sector}", b""),
    "msr": (b"", lambda r, n: f"{128166372003061629 + 10 * r.us},hm,{r.volume},"
            f"{WORDS[r.op].title()},{r.offset},{r.size},1331", b""),
    "alibaba": (b"", lambda r, n:
                f"{r.volume},{r.op},{r.offset},{r.size},{1577808000000000 + r.us}", b""),
    "tencent": (b"", lambda r, n: f"{1538323200 + r.us // 10**6},{r.sector},{r.sectors},"
                f"{int(r.op == 'W')},{1000 + r.volume}", b""),
    "spc": (b"", lambda r, n:
            f"{r.volume},{r.sector},{r.size},{r.op.lower()},{r.us / 1e6:.6f}", b""),
    "fiu": (b"", lambda r, n:
            f"{1000 * r.us} 42 gzip {r.sector} {r.sectors} {r.op} 6 {r.volume} {n:032x}", b""),
    "disksim": (b"", lambda r, n:
                f"{r.us / 1000:.6f} {r.volume} {r.sector} {r.sectors} {int(r.op == 'R')}", b""),
    "lis": (b"", lambda r, n: f"{r.sector} {r.sectors} 0 {n}", b""),
    "blocks": (b"", lambda r, n: str(r.sector // 8), b""),
    "fio": ("fio version 2 iolog",
            lambda r, n: f"/dev/v{r.volume} {WORDS[r.op]} {r.offset} {r.size}", b""),
    "fio:3": ("fio version 3 iolog",
              lambda r, n: f"{r.us} /dev/v{r.volume} {WORDS[r.op]} {r.offset} {r.size}", b""),
    "blkparse": (b"", blkparse, b""),
    "blktrace": (b"", blktrace, b""),
    "blktrace:2": (b"", blktrace2, b""),
    "ftrace": ("# tracer: nop", lambda r, n: tracepoints(r, n, ftrace_opening(r, n)), b""),
    "ftrace:perf": (b"", lambda r, n:
                    tracepoints(r, n, f"{task(n):>16} 77 [001] {r.us / 1e6:.6f}: block:"), b""),
    "ftrace:raw": ("cpus=2", lambda r, n:
                   f"{ftrace_opening(r, n)}block_rq_issue: dev={8 << 20 | r.volume} "
                   f"sector={r.sector} nr_sector={r.sectors} rwbs={letters(r)} comm=dd", b""),
    "ftrace:blk": ("# tracer: blk", lambda r, n: "\n".join(
        f"{ftrace_opening(r, n)}8,{r.volume} {stage} {letters(r)} {r.sector} + {r.sectors} [dd]"
        for stage in "QGDC"), b""),
    "biosnoop": ("TIME(s)     COMM           PID     DISK      T SECTOR     BYTES  LAT(ms)",
                 lambda r, n: f"{r.us / 1e6:<11.6f} {task(n):14} 77      sd{'abc'[r.volume]}       "
                 f"{r.op} {r.sector:<10} {r.size:<7}   0.25", b""),
    "iosnoop": ("Tracing block I/O. Ctrl-C to end.\n"
                "COMM         PID    TYPE DEV      BLOCK        BYTES     LATms",
                lambda r, n: f"{task(n):12} 77     {letters(r):4} 8,{r.volume:<6} {r.sector:<12} "
                f"{r.size:<6}     0.25", b"\nEnding tracing...\n"),
    "diskmon": (b"", lambda r, n: f"{n}\t{r.us / 1e6:.6f}\t0.00025000\t{r.volume}\t"
                f"{WORDS[r.op].title()}\t{r.sector}\t{r.sectors}\r", b""),
    "systor": ("Timestamp,Response,IOType,LUN,Offset,Size", lambda r, n:
               f"{1456095600 + r.us / 1e6:.9f},0.00025,{r.op},{r.volume},{r.offset},{r.size}", b""),
    "fio-log": (b"", lambda r, n: f"{r.us // 1000}, {7000 + 37 * n}, {'RWD'.index(r.op)}, "
                f"{r.size}, {r.offset}, 0", b""),
    "objects": (b"", lambda r, n: str(r.sector * 0x9E3779B97F4A7C15 % 2**64), b""),
    "vscsi": (b"", lambda r, n:
              struct.pack("<IIIHHQQ", n, r.size, 1, SCSI[r.op], 0x100, r.sector, r.us), b""),
    "vscsi:2": (b"", lambda r, n:
                struct.pack("<HHIIIQQQ", SCSI[r.op], 0x200, n, r.size, 1, r.sector, r.us, 9), b""),
    "oracleGeneral": (b"", lambda r, n:
                      struct.pack("<IQIq", r.us // 10**6, r.sector // 8, r.size, -1), b""),
    "u32": (b"", lambda r, n: struct.pack("<I", r.sector // 8), b""),
    "mlcache": (b"MLCTRACE" + struct.pack("<II", 1, 24), lambda r, n:
                struct.pack("<QQIHH", 1000 * r.us, r.sector, r.sectors, "RWDF".index(r.op), 0),
                struct.pack("<QQIHH", 0, 0, 0, 0xFFFF, 0)),
}


def put(piece: str | bytes) -> None:
    sys.stdout.buffer.write(piece if isinstance(piece, bytes) else piece.encode() + b"\n")


def main(name: str, traits: str, count: str, seed: str = "1") -> None:
    first, write, last = FORMATS[name]
    put(first)
    for number, request in enumerate(requests(traits, int(count), int(seed))):
        put(write(request, number))
    put(last)


if __name__ == "__main__":
    main(*sys.argv[1:])
