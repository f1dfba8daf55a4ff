"""The cost model against Yosys, on seeded random blocks.

`python -m tests.evidence.costs` checks it on a sample that it was not fitted to.
`python -m tests.evidence.costs fit` prints new weights, for when the Verilog or Yosys has changed.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
from scipy import optimize

from fxmodel import AdcSettings, FeqSettings, FftSettings, Node, PrefixSettings, ReceiverSettings, TeqSettings
from fxmodel.fixed.formats import Overflow, Rounding
from fxmodel.hardware.cost import PRICED as BLOCKS
from fxmodel.hardware.cost import block_resources, weights_name
from fxmodel.hardware.design import Design
from fxmodel.hardware.devices import DEVICES, price
from hdl_tb.synth.synthesis import cost_of

FITTED, HELD_OUT = range(16), range(200, 210)


def random_receiver(seed, compact):
    rng = np.random.default_rng(seed)

    def node(least, most):
        overflow = Overflow.WRAP if rng.random() < 0.2 else Overflow.SATURATE
        return Node(int(rng.integers(least, most + 1)), list(Rounding)[rng.integers(5)], overflow)

    adc, teq_out, fft, feq_out = node(10, 18), node(12, 20), node(14, 22), node(10, 18)
    size, taps = int(rng.choice([128, 256, 512, 512, 1024])), int(rng.choice([8, 16, 16, 24]))
    coef_bits = int(rng.choice([3, 4, 5, 6, 8, 12, 16, 20]))
    shift = max(adc.bits + coef_bits - teq_out.bits - 2, 0)
    teq = TeqSettings((0,) * taps, coef_bits, adc.bits, shift, teq_out, rng.random() < 0.8)
    stored = rng.integers(-(1 << coef_bits - 1), 1 << coef_bits - 1, len(teq.stored_coefficients))
    schedule = tuple((rng.random(size.bit_length() - 1) < 0.7).astype(int).tolist())
    zeros = (0,) * (size // 2)
    settings = ReceiverSettings(
        AdcSettings(1.0, adc),
        teq.with_stored(stored.tolist()),
        PrefixSettings(size, size // 16, 0),
        FftSettings(size, teq_out.bits, teq_out.bits - fft.bits, schedule, int(rng.integers(9, 21)), fft),
        FeqSettings(zeros, zeros, zeros, int(rng.integers(9, 21)), fft.bits, feq_out),
    )
    return Design.of(
        settings, (None, None, 1, 0, 2)[seed % 5] if compact else (None, None, None, 0, 2)[seed % 5], compact
    )


def architectures(family):
    return [True] if family == "up5k" else [False, True]


def synthesised(family, block, seeds, compact):
    def one(seed):
        # Placing adds nothing to the counts.
        return cost_of(block, random_receiver(seed, compact), family.replace("up5k", "ice40"), timing=False)

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(one, seeds))


def fit(family, block, compact):
    designs = [random_receiver(seed, compact) for seed in FITTED]
    parts = [block.structure(design, DEVICES[family]) for design in designs]
    costs, found = synthesised(family, block, FITTED, compact), []
    for kind in ("luts", "flip_flops"):
        counts = np.array([getattr(cost, kind) for cost in costs], float)
        features = np.array([getattr(part, kind) for part in parts], float)
        weights = optimize.nnls(features / counts[:, None], np.ones(counts.size))[0]
        found.append(tuple(float(f"{weight:.3g}") for weight in weights))
    print(f'{family}: "{weights_name(block, designs[0])}": {tuple(found)},', flush=True)


def check(family, compact):
    """The price of the three blocks together, and each one's DSPs."""
    costs, good = {block.name: synthesised(family, block, HELD_OUT, compact) for block in BLOCKS}, True
    for index, seed in enumerate(HELD_OUT):
        model = [block_resources(block, random_receiver(seed, compact), family) for block in BLOCKS]
        actual = [
            replace(guess, **{kind: getattr(costs[block.name][index], kind) for kind in vars(guess)})
            for block, guess in zip(BLOCKS, model, strict=True)
        ]
        error = sum(price(r, family) for r in model) / sum(price(r, family) for r in actual) - 1
        same_dsps = [r.dsps for r in model] == [r.dsps for r in actual]
        name = f"{family}, {'compact' if compact else 'streaming'} receiver {seed}"
        print(f"{name}: price {error:+.1%}, DSPs {'equal' if same_dsps else 'DIFFER'}", flush=True)
        good &= abs(error) < 0.1 and same_dsps
    return good


if __name__ == "__main__":
    kinds = [(family, compact) for family in DEVICES for compact in architectures(family)]
    if sys.argv[1:] == ["fit"]:
        for (name, shared), priced in product(kinds, BLOCKS):
            if "COMPACT" in priced.settings or shared == architectures(name)[0]:
                fit(name, priced, shared)
    else:
        sys.exit(not all([check(*kind) for kind in kinds]))  # noqa: C419
