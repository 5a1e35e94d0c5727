"""The speed-ups of one run as SVG bars, on a logarithmic scale, with a tick at each target."""
import math
from typing import Sequence
from xml.sax.saxutils import escape

from report import Bar, times

LABELS, PLOT, MARGIN, TOP, ROW = 470, 380, 70, 44, 24
MET, MISSED = "#2b6cb0", "#c05621"


def draw(bars: Sequence[Bar]) -> str:
    ratios = [1.0, 10.0] + [value for bar in bars for value in (bar.ratio, bar.target)]
    low, high = math.floor(math.log10(min(ratios))), math.ceil(math.log10(max(ratios)))
    width, bottom = LABELS + PLOT + MARGIN, TOP + ROW * len(bars)

    def x(ratio: float) -> int:
        return round(LABELS + PLOT * (math.log10(ratio) - low) / (high - low))

    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 30}" '
             'font-family="sans-serif" font-size="12">',
             '<rect width="100%" height="100%" fill="white"/>',
             '<text x="10" y="24" font-size="14">How many times faster mux is; '
             'a black tick marks the target</text>']
    for grid in (10.0**power for power in range(low, high + 1)):
        parts += [f'<path d="M{x(grid)} {TOP}V{bottom}" stroke="#ccc"/>',
                  f'<text x="{x(grid)}" y="{bottom + 16}" text-anchor="middle">{grid:,g}×</text>']
    for row, bar in enumerate(bars):
        y = TOP + ROW * row
        left, right = sorted((x(1), x(bar.ratio)))
        parts += [f'<text x="{LABELS - 10}" y="{y + 16}" text-anchor="end">{escape(bar.label)}'
                  '</text>',
                  f'<rect x="{left}" y="{y + 5}" width="{right - left}" height="14" '
                  f'fill="{MET if bar.ratio >= bar.target else MISSED}"/>',
                  f'<path d="M{x(bar.target)} {y + 2}v20" stroke="black" stroke-width="2"/>',
                  f'<text x="{max(right, x(bar.target)) + 6}" y="{y + 16}">{times(bar.ratio)}'
                  '</text>']
    return "\n".join(parts + ["</svg>\n"])
