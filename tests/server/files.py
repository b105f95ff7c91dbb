"""Small files to upload."""

import io

import numpy as np


def svg(body, size='width="297mm" height="210mm" viewBox="0 0 297 210"'):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
    return f'<svg {spaces} {size} fill="none" stroke="black">{body}</svg>'.encode()


def layers(*names):
    """A short line for each pen."""
    return svg(
        "".join(
            f'<g inkscape:groupmode="layer" inkscape:label="{name}"><path d="M30 {30 + 5 * k}h10"/></g>'
            for k, name in enumerate(names)
        )
    )


def rings(count):
    return svg("".join(f'<circle cx="150" cy="105" r="{80 - 60 * k / count}"/>' for k in range(count)))


def array(z, **options):
    file = io.BytesIO()
    np.save(file, z, **options)
    return file.getvalue()


def hill():
    """From 0 to just under 100."""
    axis = np.linspace(-2, 2, 40)
    return array(100 * np.exp(-(axis**2) - axis[:, None] ** 2))


SQUARE = svg('<rect x="40" y="40" width="20" height="20"/>')
ENDLESS = rings(300)  # minutes long, even on a quick emulator
