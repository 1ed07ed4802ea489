"""Line charts as SVG."""

import math
from html import escape

Line = list[tuple[float, float]]

WIDTH, HEIGHT = 560, 340
LEFT, RIGHT, TOP, BOTTOM = 64, 450, 40, 290
STYLES = [("#0072b2", "none"), ("#d55e00", "7 3"), ("#009e73", "2 3"), ("#cc79a7", "9 3 2 3")]


def text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(words)}</text>'


def chart(title: str, x_label: str, y_label: str, lines: dict[str, Line]) -> str:
    """x runs from 0 to 100. y is logarithmic, and points that are not positive are left out."""
    heights = [math.log10(y) for line in lines.values() for _, y in line if y > 0] or [0]
    low, high = math.floor(min(heights)), math.floor(max(heights)) + 1

    def place(x: float, y: float) -> tuple[float, float]:
        up = (math.log10(y) - low) / (high - low)
        return LEFT + (RIGHT - LEFT) * x / 100, BOTTOM - (BOTTOM - TOP) * up

    middle = (TOP + BOTTOM) / 2
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="12">',
        f'<title>{escape(title)}</title><rect width="100%" height="100%" fill="white"/>',
        text(LEFT, TOP - 16, title, "start", 'font-weight="bold"'),
        text((LEFT + RIGHT) / 2, BOTTOM + 38, x_label),
        text(16, middle, y_label, more=f'transform="rotate(-90 16 {middle})"'),
    ]
    for power in range(low, high + 1):
        _, y = place(0, 10**power)
        parts.append(f'<path d="M{LEFT} {y:.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 6, y + 4, f"{10**power:g}", "end"))
    parts += [text(place(x, 1)[0], BOTTOM + 18, str(x)) for x in range(0, 101, 20)]
    for row, (name, line) in enumerate(lines.items()):
        colour, dashes = STYLES[row % len(STYLES)]
        stroke = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
        points = " ".join("{:.1f},{:.1f}".format(*place(x, y)) for x, y in line if y > 0)
        parts.append(f'<polyline points="{points}" {stroke}/>')
        parts.append(f'<path d="M{RIGHT + 12} {TOP + 20 * row}h26" {stroke}/>')
        parts.append(text(RIGHT + 44, TOP + 20 * row + 4, name, "start"))
    return "\n".join([*parts, "</svg>\n"])
