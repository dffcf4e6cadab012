"""Draws size against the time of a query and of a scan, with a point for each program."""

import math
from dataclasses import dataclass

from chart import COLOURS, INK, document, text

WIDTH, HEIGHT, TOP, BOTTOM = 820, 330, 50, 280
MARGIN, LABEL_ROOM = 60, 110
PANELS = {"query": "One query, µs", "scan": "A scan, ns an edge"}


@dataclass(frozen=True)
class Point:
    """`times` has those of PANELS that were measured."""

    name: str
    bits: float
    times: dict[str, float]


def svg(points: list[Point], processor: str) -> str:
    most_bits = 2 * math.ceil(max(point.bits for point in points) / 2 + 0.1)

    def y(bits: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * bits / most_bits

    shapes = [text(MARGIN, 22, "Bits an edge against time; lower and further left is better")]
    shapes.append(text(WIDTH - 10, 22, processor, "end"))
    for index, (panel, title) in enumerate(PANELS.items()):
        left, right = index * WIDTH / 2 + MARGIN, (index + 1) * WIDTH / 2 - 10
        shown = [point for point in points if panel in point.times]
        times = [point.times[panel] for point in shown]
        # Times differ by factors, so each step of their axis doubles.
        first, last = math.floor(math.log2(min(times))), math.floor(math.log2(max(times))) + 1
        step = (right - left - LABEL_ROOM) / (last - first)
        shapes.append(f'<path d="M{left} {TOP}V{BOTTOM}H{right}" fill="none" stroke="{INK}"/>')
        shapes.append(text((left + right) / 2, BOTTOM + 40, title, "middle", "bold"))
        for bits in range(0, most_bits + 1, 2):
            shapes.append(text(left - 8, y(bits) + 4, str(bits), "end"))
        for power in range(first, last + 1):
            x = left + step * (power - first)
            shapes.append(text(x, BOTTOM + 18, f"{2.0**power:g}", "middle"))
        for point in shown:
            x = left + step * (math.log2(point.times[panel]) - first)
            colour = COLOURS["default"] if point.name.startswith("bigc") else INK
            shapes.append(f'<circle cx="{x:.1f}" cy="{y(point.bits):.1f}" r="5" fill="{colour}"/>')
            shapes.append(text(x + 9, y(point.bits) + 4, point.name))
    return document(WIDTH, HEIGHT, "Size against the time of a query and of a scan", shapes)
