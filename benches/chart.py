"""Draws bigc's file sizes relative to Zuckerli's best."""

import math
from html import escape

WIDTH, LABEL_WIDTH, PANEL_GAP = 820, 130, 30
TOP, ROW_HEIGHT, BAR_HEIGHT = 72, 34, 12
VALUE_ROOM = 36
# Mid tones on no background, so that one image serves light and dark pages.
INK = "#768390"
COLOURS = {"default": "#3987e5", "max": "#d97c14"}
TITLES = {"exact": "Exact: the names come back", "relabel": "Relabel: the structure alone"}


def svg(ratios: dict[str, dict[str, dict[str, float]]]) -> str:
    """A panel for each contract, from contract -> graph -> level -> ratio."""
    graphs = list(dict.fromkeys(graph for panel in ratios.values() for graph in panel))
    values = [r for panel in ratios.values() for levels in panel.values() for r in levels.values()]
    if not values or not all(0 < ratio < math.inf for ratio in values):
        raise ValueError("the chart needs one ratio or more, all positive and finite")
    pitch = (WIDTH - LABEL_WIDTH + PANEL_GAP) / len(ratios)
    unit = (pitch - PANEL_GAP - VALUE_ROOM) / max(1.0, *values)

    shapes = legend()
    for row, graph in enumerate(graphs):
        shapes.append(text(LABEL_WIDTH - 10, row_top(row) + BAR_HEIGHT + 4, graph, "end"))
    for index, (contract, panel) in enumerate(ratios.items()):
        left = LABEL_WIDTH + index * pitch
        shapes.append(text(left, TOP - 16, TITLES[contract], weight="bold"))
        shapes += zuckerli_line(left + unit, row_top(len(graphs)))
        for graph, levels in panel.items():
            shapes += bars(left, row_top(graphs.index(graph)), unit, levels)

    height = row_top(len(graphs)) + 24
    return document(WIDTH, height, "bigc's file sizes relative to Zuckerli's best", shapes)


def document(width: int, height: int, title: str, shapes: list[str]) -> str:
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" font-family="sans-serif" font-size="13" '
        f'fill="{INK}">'
    )
    return "\n".join([head, f"<title>{escape(title, quote=False)}</title>", *shapes, "</svg>", ""])


def row_top(row: int) -> int:
    return TOP + row * ROW_HEIGHT


def legend() -> list[str]:
    shapes = [text(LABEL_WIDTH, 20, "File size relative to Zuckerli's best; shorter is better")]
    for index, (level, colour) in enumerate(COLOURS.items()):
        x = WIDTH - 250 + 130 * index
        shapes += [bar(x, 9, BAR_HEIGHT, colour), text(x + 18, 20, f"bigc {level}")]
    return shapes


def zuckerli_line(x: float, bottom: int) -> list[str]:
    line = f'<path d="M{x:.1f} {TOP - 6}V{bottom}" stroke="{INK}" stroke-dasharray="4 3"/>'
    return [line, text(x, bottom + 16, "Zuckerli = 1", "middle")]


def bars(left: float, top: int, unit: float, levels: dict[str, float]) -> list[str]:
    shapes = []
    for index, (level, colour) in enumerate(COLOURS.items()):
        if level in levels:
            ratio, y = levels[level], top + index * (BAR_HEIGHT + 1)
            shapes.append(bar(left, y, ratio * unit, colour))
            # The figures stand in a column past the dashed line, which never crosses them.
            shapes.append(text(left + max(ratio, 1.0) * unit + 6, y + 11, f"{ratio:.2f}"))
    return shapes


def bar(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y}" width="{width:.1f}" height="{BAR_HEIGHT}" fill="{colour}"/>'


def text(x: float, y: float, words: str, anchor: str = "start", weight: str = "normal") -> str:
    style = f'text-anchor="{anchor}" font-weight="{weight}"'
    return f'<text x="{x:.1f}" y="{y}" {style}>{escape(words)}</text>'
