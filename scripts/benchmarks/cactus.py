"""A cactus plot: how many problems each method solves within a time."""

import math

_COLOURS = ("#1a56c4", "#c5221f")
_DECADES = range(-3, 4)


def cactus_plot(solved: dict[str, list[float]]) -> str:
    most = max(map(len, solved.values())) or 1

    def height(seconds: float) -> float:
        return 340 - 50 * (math.log10(max(seconds, 10 ** _DECADES[0])) - _DECADES[0])

    shapes = [f'<text x="350" y="380" text-anchor="middle">problems solved (0 to {most})</text>']
    for seconds in (10.0**decade for decade in _DECADES):
        shapes.append(f'<path d="M70 {height(seconds)}H630" stroke="#dddddd"/>')
        shapes.append(f'<text x="62" y="{height(seconds) + 4}" text-anchor="end">{seconds:g} s</text>')
    for index, (colour, (name, times)) in enumerate(zip(_COLOURS, solved.items())):
        points = " ".join(f"{70 + 560 * count / most:.1f},{height(t):.1f}" for count, t in enumerate(sorted(times), 1))
        shapes.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
        shapes.append(f'<text x="{80 + 120 * index}" y="24" fill="{colour}">{name}: {len(times)}</text>')
    opening = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="660" height="400" font-family="sans-serif" font-size="13">'
    )
    return "\n".join([opening, '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>", ""])
