"""A decision tree as one C condition. Its leaves then cost nothing: they are jumps."""

from ictus_trainer.classifiers.forest import Branch

_WIDTH = 96


def condition(tree: Branch, column: int) -> str:
    """True where the tree votes for a seizure. `column` is where its first line starts."""
    flat = _text(tree, None)
    return flat if column + len(flat) <= _WIDTH else _text(tree, column)


def _text(tree: Branch, column: int | None) -> str:
    gap = " " if column is None else "\n" + " " * column

    def side(node: Branch | bool, operator: str) -> str:
        if isinstance(node, bool):
            return f"{gap}{operator} {int(node)}"
        text = _text(node, None) if column is None else condition(node, column + len(operator) + 2)
        is_simple = isinstance(node.low, bool) and isinstance(node.high, bool)
        return f"{gap}{operator} " + (text if is_simple else f"({text})")

    above = f"ABOVE({tree.feature}, {tree.index})"
    match tree.low, tree.high:
        case (False, True):
            return above
        case (True, False):
            return f"!{above}"
        case (bool(vote), other):
            return f"!{above}{side(other, '||')}" if vote else above + side(other, "&&")
        case (other, bool(vote)):
            return above + side(other, "||") if vote else f"!{above}{side(other, '&&')}"
        case (low, high):
            return above + side(high, "?") + side(low, ":")
