"""How a figure is printed beside its target."""

# Measured once at a size of 2,000, on the machine of docs/performance.md. Elsewhere the ratio says little.
RELEASE_MILLISECONDS: dict[str, float] = {
    "Loans": 115,
    "Receipts": 88,
    "Audit trail": 85,
    "The group plan": 12_427,
    "The disclosure": 5_954,
}
TIMES_THE_RELEASE = 2


def at_most(figure: float, target: float) -> str:
    return f"({'meets' if figure <= target else 'MISSES'} {target:g})"


def at_least(figure: float, target: float) -> str:
    return f"({'meets' if figure >= target else 'MISSES'} {target:g})"


def against_the_release(name: str, milliseconds: float) -> str:
    if name not in RELEASE_MILLISECONDS:
        return ""
    faster = RELEASE_MILLISECONDS[name] / milliseconds
    return f"; {faster:.1f} times as fast as release d2c51f0 {at_least(faster, TIMES_THE_RELEASE)}"
