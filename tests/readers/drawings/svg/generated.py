"""Seeded SVG files of thin dark lines, which use every way there is to place, style, hide and cut a shape."""

import random

SIDE = 240

_ASPECTS = ["none", "xMinYMin", "xMidYMax meet", "xMaxYMid slice", "xMinYMax slice", "xMidYMid"]
_HIDING = [
    'display="none"',
    'visibility="hidden"',
    'opacity="0"',
    'style="stroke-opacity:0"',
    'stroke="transparent"',
    'stroke-width="0"',
    'systemLanguage="zz"',
    'class="gone"',
    'style="stroke: rgb(0 0 0 / 0%)"',
    'style="--shown: none"',
]
_STYLING = [
    'stroke="hsl(200 80% 20%)"',
    'style="stroke:rgb(90.5,20,30)"',
    'stroke="currentColor" color="navy"',
    'visibility="visible"',
    'class="kept" style="display:none"',
    'class="gone kept"',
    'font-size="150%"',
    'class="turned"',
    'class="nth"',
]
_SHEET = """
    path, line, rect, circle, ellipse, polyline, polygon { display: var(--shown, inline) }
    .gone, g.nth > :nth-child(2), g.nth circle + * { display: none }
    .kept { display: inline !important }
    .turned { transform: translate(5%, 1em) rotate(0.05turn); transform-origin: center }
    @media print { rect { display: none } }
"""


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.definitions = []

    def document(self):
        body = "".join(self.element(0) for _ in range(5))
        box = self.random.choice(["0 0 240 240", "-20 -10 260 280", "10,10 220,200"])
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{SIDE}" height="{SIDE}" viewBox="{box}" '
            f'fill="none" stroke="black" stroke-width="1.2"><style>{_SHEET}</style>'
            f'<defs>{"".join(self.definitions)}</defs>{body}<path d="M20 20h9"/></svg>'
        )

    def number(self, low=20, high=200):
        return round(self.random.uniform(low, high), self.random.choice([0, 1, 3]))

    def numbers(self, count, low=20, high=200):
        text = self.random.choice([" ", ",", " , "]).join(f"{self.number(low, high):g}" for _ in range(count))
        return text.replace(" -", "-") if "," not in text else text

    def length(self, low=20, high=200):
        unit, px = self.random.choice(
            [("", 1), ("", 1), ("px", 1), ("%", 2.4), ("em", 16), ("mm", 3.78), ("pt", 4 / 3), ("in", 96)]
        )
        return f"{self.number(low, high) / px:.4g}{unit}"

    def lengths(self, names, low=20, high=200):
        return " ".join(f'{name}="{self.length(low, high)}"' for name in names.split())

    def define(self, tag, attributes, content):
        name = f"d{len(self.definitions)}"
        self.definitions.append(f'<{tag} id="{name}" {attributes}>{content}</{tag}>')
        return name

    def path_data(self, letters="LHVCSQTAZMlhvcsqtam"):
        data = f"M{self.numbers(2)}L{self.numbers(2)}"
        for letter in self.random.choices(letters, k=self.random.randint(1, 5)):
            span = (20, 200) if letter.isupper() else (-50, 50)
            count = {"h": 1, "v": 1, "c": 6, "s": 4, "q": 4, "z": 0}.get(letter.lower(), 2)
            data += letter
            if letter in "Aa":
                flags = self.random.choice(["0 0 ", "01", "1,0,", "11 "])
                data += f"{self.numbers(2, 15, 70)} {self.number(-90, 90)} {flags}"
            data += self.numbers(count, *span)
            if letter in "Mm":
                data += f"l{self.numbers(2, 10, 40)}"
        return data

    def shape(self, attributes=""):
        tag, geometry = self.random.choice(
            [
                ("path", f'd="{self.path_data()}"'),
                ("path", f'd="{self.path_data()}"'),
                ("line", self.lengths("x1 y1 x2 y2")),
                ("rect", self.lengths("x y width height", 20, 110)),
                (
                    "rect",
                    self.lengths("x y width height " + self.random.choice(["rx", "ry", "rx ry"]), 15, 90),
                ),
                ("circle", f"{self.lengths('cx cy')} {self.lengths('r', 10, 70)}"),
                ("ellipse", f"{self.lengths('cx cy')} {self.lengths('rx ry', 10, 70)}"),
                ("polyline", f'points="{self.numbers(8)}"'),
                ("polygon", f'points="{self.numbers(10)}"'),
            ]
        )
        return f"<{tag} {geometry} {attributes}/>"

    def transform(self):
        steps = [
            f"translate({self.numbers(2, -30, 30)})",
            f"scale({self.numbers(self.random.randint(1, 2), 0.8, 1.2)})",
            f"rotate({self.number(-180, 180)} {self.numbers(2, 90, 150)})",
            f"skewX({self.number(-15, 15)})",
            f"skewY({self.number(-15, 15)})",
            f"matrix(-.9 .1 .2 .9 {self.number(190, 220)} 0)",
        ]
        origin = self.random.choice(["", "", 'transform-origin="10% 20"', 'transform-origin="top center"'])
        return f'transform="{" ".join(self.random.sample(steps, 2))}" {origin}'

    def clip(self):
        if self.random.random() < 0.3:
            box = '<circle cx=".5" cy=".5" r=".45"/>'
            name = self.define("clipPath", 'clipPathUnits="objectBoundingBox"', box)
            return f'clip-path="url(#{name})"'
        rule = self.random.choice(["nonzero", "evenodd"])
        content = f'<polygon points="{self.numbers(12, 0, 240)}" clip-rule="{rule}"/>'
        if self.random.random() < 0.5:  # Chromium errs in uniting shapes that cross themselves
            content = f'<circle {self.lengths("cx cy")} r="60"/>'
            content += f'<rect width="99" height="140" {self.transform()}/>'
        return f'clip-path="url(#{self.define("clipPath", "", content)})"'

    def viewport(self):
        box = f"{self.numbers(2, 0, 40)} {self.numbers(2, 140, 200)}"
        return f'viewBox="{box}" preserveAspectRatio="{self.random.choice(_ASPECTS)}"'

    def marked(self):
        orient = self.random.choice(["auto", "auto", "auto-start-reverse", "30", "0.25turn"])
        attributes = f'orient="{orient}" {self.lengths("refX refY", 0, 9)} markerWidth="16" markerHeight="14"'
        name = self.define("marker", attributes, '<path d="M2 2L25 7L2 12"/>')
        places = self.random.sample(["start", "mid", "end"], 2)
        markers = " ".join(f'marker-{place}="url(#{name})"' for place in places)
        return f'<path d="{self.path_data("LHCQAlvca") + self.random.choice(["", "Z"])}" {markers}/>'

    def dashed(self):
        dashes = " ".join(self.length(12, 30) for _ in range(self.random.randint(1, 4)))
        return self.shape(
            f'stroke-dasharray="{dashes}" stroke-dashoffset="{self.number(-40, 40)}" {self.transform()}'
        )

    def attributes(self):
        makers = [str, str, self.transform, self.clip, lambda: self.random.choice(_STYLING)]
        return self.random.choice(_HIDING) if self.random.random() < 0.12 else self.random.choice(makers)()

    def element(self, depth):
        def children():
            return "".join(self.element(depth + 1) for _ in range(self.random.randint(1, 3)))

        kinds = ["shape", "shape", "dashed", "marked"]
        if depth < 2:
            kinds += ["g", "g", "svg", "use", "symbol", "switch"]
        match kind := self.random.choice(kinds):
            case "shape":
                return self.shape(self.attributes())
            case "dashed":
                return self.dashed()
            case "marked":
                return self.marked()
            case "svg":
                box = f"{self.lengths('x y', 0, 60)} {self.lengths('width height', 130, 200)}"
                return f"<svg {box} {self.viewport()}>{children()}</svg>"
            case "use" | "symbol":
                name = (
                    self.define("symbol", self.viewport(), children())
                    if kind == "symbol"
                    else self.define("g", "", children())
                )
                box = f"{self.lengths('x y', -20, 40)} {self.lengths('width height', 130, 200)}"
                return f'<use href="#{name}" {box} {self.attributes()}/>'
        return f"<{kind} {self.attributes()}>{children()}</{kind}>"
