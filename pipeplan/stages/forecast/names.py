"""The kinds of failure model, as a sentence names them."""

from pipeplan.language import tr_in


def kind_name(kind: str) -> str:
    """What goes with the word "model"."""
    names = {
        "blend": tr_in("kind of model", "combined (age, own and nearby failures)"),
        "general": tr_in("kind of model", "general"),
        "leyp": tr_in("kind of model", "leyp"),
        "nhpp": tr_in("kind of model", "nhpp"),
        "shamir_howard": tr_in("kind of model", "shamir_howard"),
        "weibull": tr_in("kind of model", "weibull"),
    }
    return names.get(kind, kind)
