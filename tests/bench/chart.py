"""Draws the rates as bars on a logarithmic scale, in SVG."""
import math
from xml.sax.saxutils import escape

WIDTH, LEFT, RIGHT, TOP, BAR, GAP = 760, 130, 110, 56, 14, 12
COLOURS = ("#1f6fb2", "#c8701e")


def text(x, y, words, anchor="start"):
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def rectangle(x, y, width, height, colour):
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}" fill="{colour}"/>'


def number(rate):
    return f"{rate:,.0f}" if rate >= 10 else f"{rate:.2g}"


def draw(title, series):
    """`series` gives one or two servers' rates by workload, under their names. The first is Carrel."""
    own, *others = series.values()
    rates = [rate for each in series.values() for rate in each.values() if rate > 0] or [1]
    low, high = math.ceil(math.log10(min(rates))) - 1, math.floor(math.log10(max(rates))) + 1
    row = len(series) * BAR + GAP
    bottom = TOP + row * len(own)

    def place(rate):
        return LEFT + (WIDTH - LEFT - RIGHT) * (math.log10(rate) - low) / (high - low) if rate > 0 else LEFT

    shapes = [rectangle(0, 0, WIDTH, bottom + 44, "#fff"), text(LEFT, 18, title),
              text(WIDTH / 2, bottom + 34, "requests a second (logarithmic)", "middle")]
    for power in range(low, high + 1):
        shapes += [rectangle(place(10 ** power), TOP - 6, 1, bottom - TOP + 6, "#ddd"),
                   text(place(10 ** power), bottom + 16, number(10 ** power), "middle")]
    for line, (name, each) in enumerate(series.items()):
        shapes += [rectangle(LEFT + 110 * line, 29, 11, 11, COLOURS[line]),
                   text(LEFT + 110 * line + 16, 39, name)]
        for index, workload in enumerate(own):
            if workload not in each:
                continue
            rate, y = each[workload], TOP + index * row + line * BAR
            other = others[0].get(workload) if others and line == 0 else None
            ratio = f" ({number(rate / other)}×)" if other else ""
            shapes += [rectangle(LEFT, y, place(rate) - LEFT, BAR - 2, COLOURS[line]),
                       text(place(rate) + 5, y + 10, number(rate) + ratio)]
    shapes += [text(LEFT - 8, TOP + (index + 0.5) * row - 3, name, "end") for index, name in enumerate(own)]
    return (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 44}" width="{WIDTH}" '
            f'font-family="sans-serif" font-size="12" fill="#222" role="img"><title>{escape(title)}</title>\n'
            + "\n".join(shapes) + "\n</svg>\n")
