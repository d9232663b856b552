"""A bar chart of speed ratios, as SVG."""

import math

COLORS = ["#d9772b", "#3b6ea5", "#5a9e6f", "#8a6bb0"]
WIDTH, LEFT, RIGHT, TOP, BAR, GAP = 720, 120, 50, 56, 11, 9


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y}" text-anchor="{anchor}" dominant-baseline="middle">{words}</text>'


def rect(x: float, y: float, width: float, height: float, color: str) -> str:
    return f'<rect x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}" fill="{color}"/>'


def bar_chart(ratios: dict[str, list[float]], series: list[str]) -> str:
    """One group of bars for each name, the highest first, with one bar for each series."""
    most = math.ceil(max(map(max, ratios.values())))
    scale = (WIDTH - LEFT - RIGHT) / most
    group = BAR * len(series) + GAP
    bottom = TOP + group * len(ratios)
    shapes = [rect(0, 0, WIDTH, bottom + 28, "white"), text(LEFT, 16, "How many times as fast as llvmpipe")]
    for tick in sorted({1, *range(0, most + 1, math.ceil(most / 10))}):
        shapes.append(
            rect(LEFT + tick * scale, TOP - 6, 1, bottom - TOP + 6, "#555" if tick == 1 else "#ddd")
        )
        shapes.append(text(LEFT + tick * scale, bottom + 12, f"{tick}x", "middle"))
    for number, label in enumerate(series):
        shapes.append(rect(LEFT + 100 * number, 30, BAR, BAR, COLORS[number % len(COLORS)]))
        shapes.append(text(LEFT + 100 * number + 16, 36, label))
    for row, (name, values) in enumerate(sorted(ratios.items(), key=lambda item: item[1], reverse=True)):
        shapes.append(text(LEFT - 8, TOP + row * group + (group - GAP) / 2, name, "end"))
        for number, value in enumerate(values):
            y = TOP + row * group + number * BAR
            shapes.append(rect(LEFT, y, value * scale, BAR - 1, COLORS[number % len(COLORS)]))
            shapes.append(text(LEFT + value * scale + 4, y + BAR / 2, f"{value:.1f}"))
    size = f'width="{WIDTH}" height="{bottom + 28}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="11">'
    return "\n".join([head, *shapes, "</svg>\n"])
