"""The FPGAs that the cost model knows."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Resources:
    luts: int
    flip_flops: int
    dsps: int
    ram_kbits: int


@dataclass(frozen=True)
class Device:
    capacity: Resources
    dsp_ports: tuple[int, int]
    spare_bits: int
    """An operand can be this much wider than a port and take a row of LUTs, not another block."""
    ram_threshold: int
    """A memory takes block RAM from this many bits a block."""
    rom_threshold: int
    weights: dict[str, tuple[tuple[float, ...], tuple[float, ...]]]
    """For each block, those of `Structure.luts` and of `Structure.flip_flops`."""
    overhead: Resources
    """The prefix remover and the registers."""
    ram_kbits: int = 18
    ram_depth: int = 512
    """That of a block RAM at its widest."""
    least_product_bits: int = 0
    """A piece of a product that is narrower than this is made in LUTs."""
    lut_ram_width: int = 1
    """A RAM in LUTs is built of columns that are this wide."""
    lone_flip_flops: float = 0
    """The share of flip-flops that take a LUT's place, where a cell cannot use the two apart."""


DEVICES = {
    # An LFE5U-85F.
    "ecp5": Device(
        Resources(83_640, 83_640, 156, 3744),
        (18, 18),
        1,
        1408,
        2048,
        {
            "teq": ((1.08, 0.852, 0.52, 2.59, 2.12, 0.937, 2.08), (1.09, 0.953, 0.927, 1.32)),
            "fft": ((12.2, 6.78, 0.654, 3.8, 2.15, 1.95, 0.0421, 0.0), (8.21, 3.43, 13.1, 0.0216)),
            "feq": ((14.8, 5.77, 0.515, 4.77, 1.38, 5.15, 0.137), (83.6, 11.8, 11.0, 0.0)),
            "compact fft": ((40.5, 1.11, 9.12, 0.49, 4.47, 3.64, 0.0, 0.0717), (3.9, 11.9, 10.1, 0.0)),
            "compact feq": ((13.9, 0.132, 0.545, 3.57, 0.957, 1.89, 0.136), (83.8, 5.31, 10.0, 0.0)),
        },
        Resources(180, 315, 0, 0),
        lut_ram_width=4,
    ),
    # An XC7A100T.
    "xc7": Device(
        Resources(63_400, 126_800, 240, 4860),
        (25, 18),
        0,
        2800,
        8256,
        {
            "teq": ((0.509, 0.873, 0.0, 1.89, 1.58, 0.549, 0.0), (1.07, 0.168, 0.94, 1.4)),
            "fft": ((9.03, 5.3, 0.0, 1.07, 0.0, 1.54, 0.003, 0.0358), (8.52, 0.0, 5.83, 0.0)),
            "feq": ((3.12, 14.7, 0.123, 0.397, 1.32, 1.97, 0.0215), (67.2, 2.84, 7.03, 0.709)),
            "compact fft": ((25.5, 0.0, 6.73, 0.0, 3.02, 2.9, 0.0321, 0.0263), (9.48, 9.57, 6.65, 0.0)),
            "compact feq": ((5.12, 9.42, 0.0, 0.516, 0.654, 1.12, 0.0222), (80.5, 1.61, 5.99, 0.628)),
        },
        Resources(150, 315, 0, 0),
    ),
    # An iCE40UP5K. The smallest streaming receiver needs 12 DSPs, so only the compact blocks have weights.
    "up5k": Device(
        Resources(5280, 5280, 8, 120),
        (16, 16),
        1,
        64,
        1024,
        {
            "teq": ((0.369, 1.06, 0.0, 2.24, 1.87, 0.956, 1.8), (1.04, 0.276, 0.814, 2.81)),
            "compact fft": ((49.3, 0.103, 6.25, 0.719, 3.66, 1.71, 0.0, 0.141), (9.08, 8.58, 6.44, 0.265)),
            "compact feq": ((7.95, 10.2, 0.474, 0.802, 1.16, 0.257, 0.0), (133.0, 3.99, 4.96, 0.475)),
        },
        Resources(250, 315, 0, 0),
        ram_kbits=4,
        ram_depth=256,
        least_product_bits=11,
        lone_flip_flops=0.65,
    ),
}


def price(resources: Resources, family: str) -> float:
    """In LUTs: each resource counts as the same share of the device's LUTs."""
    capacity = DEVICES[family].capacity
    return float(
        capacity.luts * sum(used / getattr(capacity, kind) for kind, used in vars(resources).items())
    )


def shortfall(resources: Resources, family: str) -> dict[str, int]:
    """How much more of each resource the device would need."""
    device = DEVICES[family]
    used = vars(resources) | {"luts": round(resources.luts + device.lone_flip_flops * resources.flip_flops)}
    return {
        kind: over for kind, count in used.items() if (over := count - getattr(device.capacity, kind)) > 0
    }
