"""The README's bar chart."""

from pathlib import Path

LEFT, WIDTH, ROW, TOP = 110, 440, 22, 40


def draw(ratios: dict[str, float], path: Path) -> None:
    unit, height = WIDTH / max(ratios.values()), TOP + ROW * len(ratios) + 10
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="620" height="{height}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="10" y="22" font-weight="bold">Training: times faster than the fastest of three peers</text>',
    ]
    for row, (name, ratio) in enumerate(sorted(ratios.items(), key=lambda item: -item[1])):
        top, length = TOP + ROW * row, unit * ratio
        parts += [
            f'<text x="{LEFT - 8}" y="{top + 13}" text-anchor="end">{name}</text>',
            f'<rect x="{LEFT}" y="{top}" width="{length:.0f}" height="{ROW - 5}" fill="#2a6fb0"/>',
            f'<text x="{LEFT + length + 6:.0f}" y="{top + 13}">{ratio:.1f}</text>',
        ]
    path.write_text("\n".join([*parts, "</svg>\n"]))
