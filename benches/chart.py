"""Draws ratios of run time as an SVG bar chart."""

from html import escape
from math import ceil

LEFT, PLOT, RIGHT = 150, 480, 60
TOP, ROW = 56, 20
TEXT_STYLE = 'font-family="sans-serif" font-size="12" fill="#768390"'


def draw(title: str, ratios: dict[str, float]) -> str:
    """One bar for each ratio, against a line at 1. The colours suit light and dark pages alike."""
    width, bottom = LEFT + PLOT + RIGHT, TOP + ROW * len(ratios)
    ticks = ceil(max(1.0, *ratios.values()) * 4)
    scale = PLOT / (ticks / 4)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 10}" {TEXT_STYLE}>',
        f'<text x="{LEFT}" y="20" font-size="14" font-weight="bold">{escape(title)}</text>',
    ]
    for tick in range(ticks + 1):
        x = LEFT + scale * tick / 4
        opacity = 1 if tick == 4 else 0.25
        parts.append(f'<path d="M{x:.0f} {TOP - 6}V{bottom}" stroke="#768390" opacity="{opacity}"/>')
        parts.append(f'<text x="{x:.0f}" y="{TOP - 12}" text-anchor="middle">{tick / 4:g}</text>')
    for row, (name, ratio) in enumerate(ratios.items()):
        y = TOP + ROW * row
        colour = "#2f81f7" if ratio <= 1 else "#d4843e"
        parts += [
            f'<text x="{LEFT - 8}" y="{y + 12}" text-anchor="end">{escape(name)}</text>',
            f'<rect x="{LEFT}" y="{y + 1}" width="{scale * ratio:.1f}" height="14" fill="{colour}"/>',
            f'<text x="{LEFT + scale * ratio + 6:.0f}" y="{y + 12}">{ratio:.2f}</text>',
        ]
    return "\n".join([*parts, "</svg>\n"])
