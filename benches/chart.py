"""Draws ratios of run time as an SVG bar chart."""

from html import escape
from math import ceil

LEFT, PLOT, RIGHT = 150, 480, 60
TOP, BAR, GAP = 76, 12, 8
COLOURS = ("#2f81f7", "#d4843e")
TEXT_STYLE = 'font-family="sans-serif" font-size="12" fill="#768390"'


def draw(title: str, series: list[str], rows: dict[str, list[float]]) -> str:
    """A row has a bar for each series, against a line at 1. The colours suit light and dark pages alike."""
    pitch = BAR * len(series) + GAP
    width, bottom = LEFT + PLOT + RIGHT, TOP + pitch * len(rows)
    ticks = ceil(max(1.0, *map(max, rows.values())) * 4)
    scale = PLOT / (ticks / 4)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 10}" {TEXT_STYLE}>',
        f'<text x="{LEFT}" y="20" font-size="14" font-weight="bold">{escape(title)}</text>',
    ]
    for index, label in enumerate(series):
        parts += [
            f'<rect x="{LEFT + 100 * index}" y="31" width="10" height="10" fill="{COLOURS[index]}"/>',
            f'<text x="{LEFT + 100 * index + 16}" y="40">{escape(label)}</text>',
        ]
    for tick in range(ticks + 1):
        x = LEFT + scale * tick / 4
        opacity = 1 if tick == 4 else 0.25
        parts.append(f'<path d="M{x:.0f} {TOP - 6}V{bottom}" stroke="#768390" opacity="{opacity}"/>')
        parts.append(f'<text x="{x:.0f}" y="{TOP - 12}" text-anchor="middle">{tick / 4:g}</text>')
    for row, (name, ratios) in enumerate(rows.items()):
        top = TOP + pitch * row
        parts.append(f'<text x="{LEFT - 8}" y="{top + pitch // 2}" text-anchor="end">{escape(name)}</text>')
        for index, ratio in enumerate(ratios):
            y, length = top + BAR * index, scale * ratio
            parts += [
                f'<rect x="{LEFT}" y="{y}" width="{length:.1f}" height="{BAR - 1}" fill="{COLOURS[index]}"/>',
                f'<text x="{LEFT + length + 6:.0f}" y="{y + BAR - 2}" font-size="11">{ratio:.2f}</text>',
            ]
    return "\n".join([*parts, "</svg>\n"])
