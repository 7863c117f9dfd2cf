"""Markdown tables, printed a row at a time."""


def heading(first, *others):
    print()
    row(first, *others)
    print("|---|" + "--:|" * len(others))


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def size(scenarios):
    return " × ".join(f"{length:,}" for length in scenarios.returns.shape)
