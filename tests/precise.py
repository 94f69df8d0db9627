"""A second checker, written from docs/certificates.md, in 60 digits and with no margins.

It is slow and plain: every allocation is tried by itself. It returns None for a false certificate.
"""

import base64
import itertools
import zlib

import mpmath as mp
import numpy as np

mp.mp.dps = 60
COLUMNS = {"tree": 2, "sectors": 7, "blocks": 80}


def unpack(certificate, key):
    rows, data = (
        certificate[key]["rows"],
        zlib.decompress(base64.b64decode(certificate[key]["data"])),
    )
    doubles = np.frombuffer(data, np.uint8).reshape(8, -1).T.copy().view("<f8")
    return doubles.reshape(-1, rows).T.copy() if rows else np.zeros((0, COLUMNS[key]))


def pack(table):
    data = np.ascontiguousarray(table.T, "<f8").view(np.uint8).reshape(-1, 8).T.tobytes()
    return {"rows": len(table), "data": base64.b64encode(zlib.compress(data)).decode()}


def precise_bound(instance, certificate, widening=0):
    """`widening` is the share by which the diagonal of a chain's blocks is raised first."""
    g = mp.matrix(instance.channel.tolist()) * mp.diag([mp.sqrt(p) for p in instance.power_w])
    g /= mp.sqrt(instance.noise_power_w)
    if certificate["kind"] == "sdr":
        return _dual(g, mp.eye(g.rows), certificate["multipliers"], [0] * g.cols)
    if certificate["kind"] == "sdr-tree":
        return _tree(instance, g, certificate)
    if certificate["kind"] == "sdr-branched":
        return _branched(instance, g, certificate, widening)
    return _chain(instance, g, certificate, widening)


def _psi(lam, price):
    x = min(max(mp.sqrt(lam / price) - lam, 0), 1) if price else 1
    return (lam / (lam + x) if lam else 0) + price * x


def _hermitian(flat):
    flat = mp.matrix(np.asarray(flat).tolist())
    return (flat + flat.T) / 2 + 1j * (flat - flat.T) / 2


def _least_eigenvalue(matrix):
    return min(mp.eighe(matrix, eigvals_only=True))


def _semidefinite(matrix):
    return _least_eigenvalue(matrix) >= -1e-50 * mp.mnorm(matrix, 1)


def _dual(g, r, multipliers, prices):
    lam = [mp.mpf(each) for each in multipliers]
    columns = mp.inverse(mp.cholesky(r, tol=0)) * g * mp.diag([mp.sqrt(each) for each in lam])
    largest = max(-_least_eigenvalue(-columns * columns.H), 1)
    return sum(_psi(each / largest, price) for each, price in zip(lam, prices, strict=True))


def _chain(instance, g, certificate, widening):
    target, floors = mp.mpf(certificate["target"]), [mp.mpf(1)] * g.rows
    for stage in [*certificate["stages"], certificate]:
        r, start = mp.zeros(g.rows), 0
        rrhs = zip(
            stage["blocks"], instance.antennas.tolist(), instance.bit_budget.tolist(), strict=True
        )
        for block, size, budget in rrhs:
            own = floors[start : start + size]
            matrix = mp.diag([1 + 3 * f / mp.mpf(4) ** (budget - size + 1) for f in own])
            if block:
                matrix, top = _hermitian(block["matrix"]), block["top"]
                matrix += widening * mp.diag([matrix[n, n] for n in range(size)])
                for bits in itertools.product(range(1, top + 1), repeat=size):
                    noise = [1 + (c < top) * 3 * f / 4**c for c, f in zip(bits, own, strict=True)]
                    if sum(bits) == min(budget, size * top) and not _semidefinite(
                        mp.diag(noise) - matrix
                    ):
                        return None
                if _least_eigenvalue(matrix) <= 0:
                    return None
            r[start : start + size, start : start + size] = matrix
            start += size
        for step in stage.get("floors", ()):
            n, price = step["antenna"], mp.mpf(step["price"])
            value = _dual(g, r, step["multipliers"], [price * abs(each) ** 2 for each in g[n, :]])
            floors[n] = max(floors[n], 1 + (value - target) / price)
    return min(target, _dual(g, r, certificate["multipliers"], [0] * g.cols))


def _branched(instance, g, certificate, widening):
    target, stages = mp.mpf(certificate["target"]), iter(certificate["stages"])
    first = [0, *np.cumsum(instance.antennas).tolist()]

    def below(r, floors, ranges):
        stage, r, floors = next(stages), r.copy(), floors.copy()
        for block in stage["blocks"]:
            start, end = first[block["rrh"]], first[block["rrh"] + 1]
            budget, top = instance.bit_budget[block["rrh"]], block.get("top", mp.inf)
            noises = {
                tuple(
                    1 + (c < top) * 3 * f / 4**c
                    for c, f in zip(bits, floors[start:end], strict=True)
                )
                for bits in itertools.product(*ranges[start:end])
                if sum(bits) <= budget
            }
            matrix = mp.diag([*map(min, zip(*noises, strict=True))])
            if "matrix" in block:
                matrix = _hermitian(block["matrix"])
                matrix += widening * mp.diag([matrix[n, n] for n in range(end - start)])
                fits = all(_semidefinite(mp.diag(each) - matrix) for each in noises)
                if not fits or _least_eigenvalue(matrix) <= 0:
                    return -mp.inf
            r[start:end, start:end] = matrix
        for step in stage["floors"]:
            for n, price in zip(step["antennas"], map(mp.mpf, step["prices"]), strict=True):
                value = _dual(g, r, step["multipliers"], [price * abs(z) ** 2 for z in g[n, :]])
                floors[n] = max(floors[n], 1 + (value - target) / price)
        if "multipliers" in stage:
            return _dual(g, r, stage["multipliers"], [0] * g.cols)
        if "split" not in stage:
            return below(r, floors, ranges)
        n, bits = stage["split"]
        sides = range(ranges[n].start, bits + 1), range(bits + 1, ranges[n].stop)
        return min(below(r, floors, [*ranges[:n], side, *ranges[n + 1 :]]) for side in sides)

    every = [range(1, most + 1) for most in np.repeat(instance.bit_budget, instance.antennas)]
    bound = min(target, below(mp.eye(g.rows), [mp.mpf(1)] * g.rows, every))
    return None if bound == -mp.inf else bound


def _rho(bits):
    return 3 / mp.mpf(4) ** bits if bits < 60 else 0


def _tree(instance, g, certificate):
    """For instances whose groups are their RRHs."""
    tables = {
        key: unpack(certificate, key)
        for key in ("tree", "multipliers", "uses", "sectors", "blocks")
    }
    box = [[0, top] for top in certificate["weights"]] + [[1, mp.inf]] * g.rows
    box += [[0, mp.inf]] * g.cols + [[-0.5, 0.5]] * g.cols + [[1, 60]] * g.rows
    rows, leaves, first_whole = iter(tables["tree"].tolist()), itertools.count(), len(box) - g.rows

    def below(box):
        variable, at = next(rows)
        if variable < 0:
            return _leaf(instance, g, certificate["anchor"], tables, next(leaves), box)
        i = int(variable)
        sides = [box[i][0], at], [at + (i >= first_whole), box[i][1]]
        return min(below([*box[:i], side, *box[i + 1 :]]) for side in sides)

    steepest = [max(abs(each) ** 2 for each in g[:, k]) * 3 / 7 for k in range(g.cols)]
    if (instance.bit_budget > 60 * (instance.antennas - 1)).any():
        bits = np.repeat(
            np.maximum(instance.bit_budget - 60 * (instance.antennas - 1), 1), instance.antennas
        )
        share = [_rho(c) / (1 + _rho(c)) for c in bits.tolist()]
        steepest = [max(abs(g[n, k]) ** 2 * share[n] for n in range(g.rows)) for k in range(g.cols)]
    bound = min(
        below(box),
        *(top / each for top, each in zip(certificate["weights"], steepest, strict=True)),
    )
    return None if bound == -mp.inf else bound


def _leaf(instance, g, anchor, tables, leaf, box):
    count, antennas = g.cols, g.rows
    y = [mp.mpf(each) for each in tables["multipliers"][leaf]]
    lam, mu, (kappa, pi) = y[:count], y[count:-2], y[-2:]
    powers, gamma = box[count : count + antennas], g.apply(lambda z: abs(z) ** 2)
    power = gamma * mp.matrix(mu) + mp.matrix([1 + kappa * (low - 1) for low, _ in powers])
    if min(power) < 0 or min(lam) < 0 or pi < 0 or not 0 <= kappa <= 1:
        return -mp.inf
    q, start = mp.zeros(antennas), 0
    for row, size, budget in zip(
        tables["uses"][leaf], instance.antennas.tolist(), instance.bit_budget, strict=True
    ):
        ranges = (
            range(int(low), int(min(high, budget)) + 1)
            for low, high in box[-antennas:][start : start + size]
        )
        allocations = [bits for bits in itertools.product(*ranges) if sum(bits) == budget]
        block = mp.diag([_rho(max(each)) for each in zip(*allocations, strict=True)])
        if row >= 0:
            block = _hermitian(tables["blocks"][int(row), 16:].reshape(8, 8)[:size, :size])
            if not all(_semidefinite(mp.diag([*map(_rho, c)]) - block) for c in allocations):
                return -mp.inf
        q[start : start + size, start : start + size] = block
        start += size
    prices = mp.diag(lam)
    for _, k, chord, left, right, above, under in tables["sectors"][
        tables["sectors"][:, 0] == leaf
    ].tolist():
        k = int(k)
        least, most = map(mp.mpf, box[count + antennas + k])
        low, high = (2 * mp.pi * turns for turns in box[2 * count + antennas + k])
        bulge = chord * mp.cos((high - low) / 2)
        mixed = chord * (1 + least / most) * mp.expj(-(low + high) / 2)
        mixed += -1j * left * mp.expj(-low) + 1j * right * mp.expj(-high)
        prices[k, k] += above - under / most**2 - bulge / most
        prices[anchor, anchor] += under - above * least**2 - bulge * least
        prices[k, anchor] += mixed / 2
        prices[anchor, k] += mp.conj(mixed) / 2
    roots = mp.diag([mp.sqrt(each) for each in power])
    if not _semidefinite(mp.eye(antennas) + roots * q * roots - g * prices * g.H):
        return -mp.inf
    n = min(range(antennas), key=lambda n: powers[n][1])
    value = -pi * (powers[n][1] - 1) if pi else 0
    for k in range(count):
        value += min(_psi(lam[k], (1 - kappa) * w + pi * gamma[n, k]) - mu[k] * w for w in box[k])
    return max(value, min(low for low, _ in box[:count]))
