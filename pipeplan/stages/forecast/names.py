"""The kinds of failure model, as a sentence names them."""

from pipeplan.language import tr, tr_in


def kind_name(kind: str) -> str:
    """What goes with the word "model". Most kinds go by their name in the literature."""
    if kind == "blend":
        return tr("combined (age, own and nearby failures)")
    return tr_in("kind of model", "general") if kind == "general" else kind
