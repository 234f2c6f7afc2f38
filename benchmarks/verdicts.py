"""How a figure is printed beside its target."""


def at_most(figure: float, target: float) -> str:
    return f"({'meets' if figure <= target else 'MISSES'} {target:g})"


def at_least(figure: float, target: float) -> str:
    return f"({'meets' if figure >= target else 'MISSES'} {target:g})"
