"""The kinds of failure model, as a sentence names them."""

from pipeplan.language import tr, tr_in


def kind_name(kind: str) -> str:
    """What goes with the word "model"."""
    names = {
        "blend": tr("combined (age, own and nearby failures)"),
        "general": tr_in("kind of model", "general"),
        "leyp": tr("LEYP (age and past failures)"),
        "nhpp": tr("Poisson (age)"),
        "published": tr_in("kind of model", "published-rates"),
        "shamir_howard": tr("Shamir-Howard (steady growth)"),
        "weibull": tr("Weibull (time since the last failure)"),
    }
    return names.get(kind, kind)
