"""A second checker, written from docs/appendix/certificates.md, in 60 digits and with no margins.

It is slow and plain: every allocation is tried by itself. It returns None for a false certificate.
"""

import base64
import itertools
import zlib

import mpmath as mp
import numpy as np

mp.mp.dps = 60
COLUMNS = {"tree": 2, "sectors": 7, "blocks": 80}
FALSE = -mp.inf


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


def precise_bound(instance, certificate):
    model = _Model(instance, certificate)
    if certificate["kind"] == "sdr":
        bound = _value(model, _scaled_down(model, mp.eye(model.g.rows), certificate))
    elif certificate["kind"] == "sdr-tree":
        bound = min(_outside_root(model, certificate), *precise_leaves(instance, certificate))
    elif certificate["kind"] == "sdr-branched":
        bound = _chain(model, certificate["target"], certificate["stages"])
    else:
        bound = _chain(model, certificate["target"], _unsplit_stages(certificate))
    return None if bound == FALSE else bound


class _Model:
    def __init__(self, instance, certificate):
        scales = mp.diag([mp.mpf(p) / instance.noise_power_w for p in instance.power_w.tolist()])
        self.g = mp.matrix(instance.channel.tolist()) * scales.apply(mp.sqrt)
        self.gamma = self.g.apply(lambda z: abs(z) ** 2)
        self.error = mp.matrix(instance.channel_error.tolist()) * scales
        self.heard = self.gamma + self.error
        self.components = [{k} for k in range(instance.device_count)]
        for row in self.heard.tolist():
            joined = [each for each in self.components if any(row[k] for k in each)]
            rest = [each for each in self.components if each not in joined]
            self.components = [*rest, set().union(*joined)] if joined else rest
        self.targets = [*map(mp.mpf, instance.targets.tolist())]
        self.exact, self.min_bits = instance.alignment == "exact", instance.min_bits
        table = [certificate.get("rho_off", mp.nan), *instance.rho(range(1, 60)).tolist(), 0]
        self.rho = [*map(mp.mpf, table)]
        ends = itertools.pairwise([0, *np.cumsum(instance.antennas).tolist()])
        self.rrhs = [slice(*pair) for pair in ends]
        self.budgets = np.minimum(instance.bit_budget, 60 * instance.antennas).tolist()

    def psi(self, k, lam, c):
        """The cost at the share of power where its slope is 0, or at the nearer end."""
        t, offset = self.targets[k], 0 if self.exact else lam
        x = min(max(t * mp.sqrt(lam / c) - offset, 0), 1) if c else 1
        return (t**2 * lam / (offset + x) if lam else 0) + c * x

    def allocations(self, rrh, ranges):
        """Those of an RRH that spend all they can, for the ranges of all antennas."""
        own = [(int(low), int(high)) for low, high in ranges[self.rrhs[rrh]]]
        most = sum(high for _, high in own)
        spent = min(self.budgets[rrh], most)
        choices = [range(max(low, spent - most + high), min(high, spent) + 1) for low, high in own]
        return [bits for bits in itertools.product(*choices) if sum(bits) == spent]


def _hermitian(flat):
    flat = mp.matrix(np.asarray(flat).tolist())
    return (flat + flat.T) / 2 + 1j * (flat - flat.T) / 2


def _least_eigenvalue(matrix):
    return min(mp.eighe(matrix, eigvals_only=True))


def _semidefinite(matrix):
    return _least_eigenvalue(matrix) >= -1e-50 * mp.mnorm(matrix, 1)


def _scaled_down(model, r, holder):
    lam = [mp.mpf(each) for each in holder["multipliers"]]
    columns = mp.inverse(mp.cholesky(r, tol=0)) * model.g * mp.diag([*map(mp.sqrt, lam)])
    largest = max(-_least_eigenvalue(-columns * columns.H), 1)
    return [each / largest for each in lam]


def _value(model, lam, antenna=0, pi=0):
    return sum(model.psi(k, each, pi * model.heard[antenna, k]) for k, each in enumerate(lam))


def _unsplit_stages(certificate):
    stages = [
        {
            "blocks": [{"rrh": rrh, **(block or {})} for rrh, block in enumerate(stage["blocks"])],
            "floors": [
                step | {"antennas": [step["antenna"]], "prices": [step["price"]]}
                for step in stage.get("floors", ())
            ],
        }
        for stage in [*certificate["stages"], certificate]
    ]
    stages[-1]["multipliers"] = certificate["multipliers"]
    return stages


def _chain(model, target, stages):
    stages, antennas = iter(stages), model.g.rows

    def below(r, floors, ranges):
        stage, r, floors = next(stages), r.copy(), floors.copy()
        for block in stage["blocks"]:
            if (matrix := _chain_block(model, block, floors, ranges)) is None:
                return FALSE
            r[model.rrhs[block["rrh"]], model.rrhs[block["rrh"]]] = matrix
        for step in stage["floors"]:
            lam = _scaled_down(model, r, step)
            for n, pi in zip(step["antennas"], map(mp.mpf, step["prices"]), strict=True):
                floor = 1 + (_value(model, lam, n, pi) - target) / pi
                floors[n] = max(floors[n], min(floor, mp.mpf(1e30)))
        if "multipliers" in stage:
            return _value(model, _scaled_down(model, r, stage))
        if "split" not in stage:
            return below(r, floors, ranges)
        n, bits = stage["split"]
        sides = (ranges[n][0], bits), (bits + 1, ranges[n][1])
        return min(below(r, floors, [*ranges[:n], side, *ranges[n + 1 :]]) for side in sides)

    every = [(model.min_bits, 60)] * antennas
    return min(mp.mpf(target), below(mp.eye(antennas), [mp.mpf(1)] * antennas, every))


def _chain_block(model, block, floors, ranges):
    top, own = block.get("top", mp.inf), floors[model.rrhs[block["rrh"]]]
    noises = {
        tuple(1 + (c < top) * model.rho[c] * f for c, f in zip(bits, own, strict=True))
        for bits in model.allocations(block["rrh"], ranges)
    }
    if "matrix" not in block:
        return mp.diag([*map(min, zip(*noises, strict=True))])
    matrix, size = _hermitian(block["matrix"]), len(own)
    matrix += size * (3 * size + 20) * 2.0**-53 * mp.diag([matrix[n, n] for n in range(size)])
    fits = all(_semidefinite(mp.diag(each) - matrix) for each in noises)
    return matrix if fits and _least_eigenvalue(matrix) > 0 else None


def _outside_root(model, certificate):
    root = [(model.min_bits, 60)] * model.g.rows
    rho = [
        model.rho[max(budget - 60 * (len(root[own]) - 1), model.min_bits)]
        for own, budget in zip(model.rrhs, model.budgets, strict=True)
        for _ in root[own]
    ]
    return min(
        weight
        / max(
            1e-100,
            *(model.error[n, k] + model.gamma[n, k] * r / (1 + r) for n, r in enumerate(rho)),
        )
        for k, weight in enumerate(map(mp.mpf, certificate["weights"]))
    )


def precise_leaves(instance, certificate):
    """The bound of each leaf of a tree, or minus infinity where its multipliers are false."""
    model, keys = (
        _Model(instance, certificate),
        ("tree", "multipliers", "uses", "sectors", "blocks"),
    )
    tables = certificate | {key: unpack(certificate, key) for key in keys}
    antennas, devices = instance.channel.shape
    root = {
        "weights": [(0, high) for high in certificate["weights"]],
        "powers": [(1, mp.inf)] * antennas,
        "sizes": [(0, mp.inf)] * devices,
        "phases": [(-0.5, 0.5)] * devices,
        "bits": [(model.min_bits, 60)] * antennas,
        "sums": [(0, mp.inf)] * len(certificate["groups"]),
    }
    variables = [(name, i) for name, ranges in root.items() for i in range(len(ranges))]
    waiting, bounds = [root], []
    for variable, at in tables["tree"].tolist():
        box = waiting.pop()
        if variable < 0:
            bounds.append(_leaf(model, tables, len(bounds), box))
            continue
        name, i = variables[int(variable)]
        low, high = box[name][i]
        for side in (at + (name in ("bits", "sums")), high), (low, at):
            waiting.append(box | {name: [*box[name][:i], side, *box[name][i + 1 :]]})
    return [FALSE] if waiting else bounds


def _leaf(model, tables, leaf, box):
    g, devices = model.g, model.g.cols
    y = [mp.mpf(each) for each in tables["multipliers"][leaf]]
    lam, mu, (kappa, pi) = y[:devices], mp.matrix(y[devices:-2]), y[-2:]
    floored = mp.matrix([1 + kappa * (mp.mpf(low) - 1) for low, _ in box["powers"]])
    power = floored + model.heard * mu - 1e-12 * (floored + model.heard * mu.apply(abs))
    if min(power) < 0 or min(lam) < 0 or pi < 0 or not 0 <= kappa <= 1:
        return FALSE
    q, sectors = _quantisation(model, tables, leaf, box), _sectors(tables, leaf, box)
    if q is None or sectors is None:
        return FALSE
    roots = mp.diag([*map(mp.sqrt, power)])
    noise = mp.diag([1 + each for each in model.error * mu]) + roots * q * roots
    if not _semidefinite(noise - g * (mp.diag(lam) + sectors) * g.H):
        return FALSE
    n = min(range(g.rows), key=lambda n: box["powers"][n][1])
    value = -pi * (mp.mpf(box["powers"][n][1]) - 1) if pi else 0
    for k, ends in enumerate(box["weights"]):
        charges = [((1 - kappa) * w + pi * model.heard[n, k], w) for w in ends]
        value += min(model.psi(k, lam[k], c) - mu[k] * w for c, w in charges)
    lows = [low for low, _ in box["weights"]]
    return max(value, *(min(lows[k] for k in members) for members in model.components))


def _quantisation(model, tables, leaf, box):
    q, ends = mp.zeros(model.g.rows), [0, *np.cumsum(tables["groups"]).tolist()]
    for rrh, own in enumerate(model.rrhs):
        groups = {
            group: slice(start - own.start, end - own.start)
            for group, (start, end) in enumerate(itertools.pairwise(ends))
            if own.start <= start < own.stop
        }
        allocations = [
            bits
            for bits in model.allocations(rrh, box["bits"])
            if all(
                box["sums"][i][0] <= sum(bits[at]) <= box["sums"][i][1] for i, at in groups.items()
            )
        ]
        for group, at in groups.items():
            noises = {tuple(model.rho[c] for c in bits[at]) for bits in allocations}
            block = mp.diag([*map(min, zip(*noises, strict=True))])
            if (row := int(tables["uses"][leaf, group])) >= 0:
                size = block.rows
                block = _hermitian(tables["blocks"][row, 16:].reshape(8, 8)[:size, :size])
                if not all(_semidefinite(mp.diag(each) - block) for each in noises):
                    return None
            q[ends[group] : ends[group + 1], ends[group] : ends[group + 1]] = block
    return q


def _sectors(tables, leaf, box):
    """The matrix B, such that A = G B G^H."""
    b, a = mp.zeros(len(box["sizes"])), tables["anchor"]
    for row in tables["sectors"][tables["sectors"][:, 0] == leaf].tolist():
        k, (chord, left, right, above, under) = int(row[1]), map(mp.mpf, row[2:])
        (least, most), (low, high) = map(mp.mpf, box["sizes"][k]), map(mp.mpf, box["phases"][k])
        if min(row) < 0 or (high - low > 0.5 and any(row[2:5])):
            return None
        bulge = chord * mp.cospi(high - low)
        mixed = chord * (1 + least / most) * mp.expjpi(-(low + high))
        mixed += -1j * left * mp.expjpi(-2 * low) + 1j * right * mp.expjpi(-2 * high)
        b[k, k] += above - under / most**2 - bulge / most
        b[a, a] += under - above * least**2 - bulge * least
        b[k, a] += mixed / 2
        b[a, k] += mp.conj(mixed) / 2
    return b
