"""The colors that tell spacecraft apart, on the page and in exports. Each shows on white and on a dark map."""

COLORS = ("#2f8fe8", "#f08c1e", "#1fb389", "#d860b0", "#9678f0", "#c4a512", "#22b2cf", "#e8625a")


def rgb_of(number: int) -> bytes:
    return bytes.fromhex(COLORS[number % len(COLORS)][1:])
