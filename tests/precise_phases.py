"""A second checker of the kind `phases`, written from docs/appendix/phases.md, in 60 digits.

It has no margins, and walks the tree a row at a time. A row is (device, cut) for a split, or a
leaf's table of multipliers, with lambda, chord and edge for each device.
"""

import base64
import io
import zlib

import mpmath as mp
import numpy as np

TURN = 2**30


def read_rows(certificate, devices):
    rows = []
    for part in certificate["parts"]:
        stream = io.BytesIO(zlib.decompress(base64.b64decode(part["data"])))
        split, cuts = (_read_words(stream, part["rows"], "<i4").tolist() for _ in range(2))
        tables = np.zeros((split.count(-1), devices, 3))
        flags = np.unpackbits(np.frombuffer(stream.read(-(-tables.size // 8)), np.uint8))
        used = flags[: tables.size].reshape(tables.shape) == 1
        tables[used] = _read_words(stream, used.sum(), "<f4")
        leaves = iter(tables)
        rows += [next(leaves) if k == -1 else (k, cut) for k, cut in zip(split, cuts, strict=True)]
    return rows


def write_part(rows):
    splits = np.array([row if is_split(row) else (-1, 0) for row in rows], "<i4")
    tables = np.array([row for row in rows if not is_split(row)], "<f4")
    pieces = (splits[:, 0], splits[:, 1], tables[tables != 0])
    split, cuts, numbers = (
        each.copy().view(np.uint8).reshape(-1, 4).T.tobytes() for each in pieces
    )
    data = zlib.compress(split + cuts + np.packbits(tables != 0).tobytes() + numbers)
    return {"rows": len(rows), "data": base64.b64encode(data).decode()}


def is_split(row):
    return isinstance(row, tuple)


def _read_words(stream, count, kind):
    return np.frombuffer(stream.read(4 * count), np.uint8).reshape(4, -1).T.copy().view(kind)[:, 0]


def leaves_of(rows, devices, anchor):
    """Each leaf's sectors, as a start and a width by device, and its table. None if no tree."""
    waiting, leaves = [[(0, TURN * (k != anchor)) for k in range(devices)]], []
    for row in rows:
        if not waiting:
            return None
        sectors = waiting.pop()
        if not is_split(row):
            leaves.append((sectors, row))
            continue
        k, cut = row
        start, width = sectors[k]
        if width == TURN and 0 <= cut < TURN:
            start, cut = cut, TURN // 2
        if not 0 < cut < width:
            return None
        for side in ((start + cut, width - cut), (start, cut)):
            waiting.append([*sectors[:k], side, *sectors[k + 1 :]])
    return None if waiting else leaves


@mp.workdps(60)
def least_leaf(instance, certificate):
    """The least bound of a leaf. A certificate is true if that is at least its target."""
    devices = instance.device_count
    leaves = leaves_of(read_rows(certificate, devices), devices, certificate["anchor"])
    if leaves is None:
        return -mp.inf
    scales = [mp.sqrt(mp.mpf(p) / instance.noise_power_w) for p in instance.power_w.tolist()]
    g = mp.matrix(instance.channel.tolist()) * mp.diag(scales)
    noise = []
    for antennas, budget in zip(instance.antennas, instance.bit_budget, strict=True):
        bits = max(int(budget) - instance.min_bits * (int(antennas) - 1), 1)
        noise += [1 + mp.mpf(instance.rho([bits])[0] if bits < 60 else 0)] * int(antennas)
    return min(_leaf_bound(instance, g, mp.diag(noise), *leaf) for leaf in leaves)


def _leaf_bound(instance, g, noise, sectors, table):
    if not np.isfinite(table).all() or (table[:, :2] < 0).any():
        return -mp.inf
    total, v, d = 0, [], int(instance.alignment == "free")
    for (start, width), numbers, t in zip(sectors, table.tolist(), instance.targets, strict=True):
        lam, chord, edge, t = map(mp.mpf, (*numbers, t))
        if width == TURN and (chord or edge):
            return -mp.inf
        half = mp.pi * width / TURN
        middle = mp.expj(2 * mp.pi * start / TURN + half)
        v.append(middle * (chord + abs(edge) * mp.sin(half) - 1j * edge * mp.cos(half)))
        a = min(chord * mp.cos(half), t if d else mp.inf)
        total += (t * t * lam + 2 * t * a - d * a * a) / (1 + d * lam)
    matrix, y = noise - g * mp.diag(table[:, 0].tolist()) * g.H, g * mp.matrix(v)
    if min(mp.det(matrix[:n, :n]).real for n in range(1, matrix.rows + 1)) <= 0:
        return -mp.inf
    return total - (y.H * mp.lu_solve(matrix, y))[0].real
