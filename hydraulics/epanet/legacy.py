"""What EPANET 2.2 reads and 2.3 refuses or misreads, rewritten line for line."""

import re
from collections.abc import Iterator, Sequence

_DISABLED = re.compile(rb"^.*[ \t]DISABLED[ \t]*$", re.MULTILINE | re.IGNORECASE)
_EMPTY_PUMP_PATTERN = re.compile(rb'PATT\w*[ \t]+""', re.IGNORECASE)
_NUMBER = rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_OLD_PUMP = re.compile(rb"^([ \t]*(?:\S+[ \t]+){3})((?:%s[ \t]*)+)$" % _NUMBER, re.MULTILINE)
_NO_ROUGHNESS = re.compile(rb"^([ \t]*(?:\S+[ \t]+){5})(?:0+\.?0*|\.0+)(?!\S)", re.MULTILINE)
_ABSOLUTE_ROUGHNESS = re.compile(rb"^[ \t]*HEADL\w*[ \t]+[DC]", re.MULTILINE | re.IGNORECASE)
_USERS_OF_CURVES = (b"[PUMP", b"[TANK", b"[RESE", b"[VALV")


def section_name(section: bytes) -> bytes:
    return section.lstrip()[:5].upper()


def modernised(sections: Sequence[bytes]) -> Iterator[bytes]:
    """Each section with as many lines as it had, and then any curves that old pumps need."""
    names = [section_name(section) for section in sections]
    text_of = dict.fromkeys((*names, *_USERS_OF_CURVES, b"[OPTI"), b"")
    for name, section in zip(names, sections, strict=True):
        text_of[name] += section
    used = {word for name in _USERS_OF_CURVES for word in text_of[name].split()}
    curves: list[bytes] = []
    for name, section in zip(names, sections, strict=True):
        if name == b"[PUMP":
            section = _EMPTY_PUMP_PATTERN.sub(b"", section)
            section = _OLD_PUMP.sub(lambda line: _pump(line, curves), section)
        elif name == b"[TANK":
            section = section.replace(b'""', b"*")
        elif name == b"[CURV":
            section = _only(section, used)
        elif name == b"[CONT":
            section = _DISABLED.sub(b"", section)  # one on a pressure would act all the same
        elif name == b"[PIPE" and _ABSOLUTE_ROUGHNESS.search(text_of[b"[OPTI"]):
            section = _NO_ROUGHNESS.sub(rb"\g<1>1e-6", section)
        yield section if name == b"[OPTI" else section.replace(b'""', b"")
    if curves:
        yield b"\n[CURVES]\n" + b"\n".join(curves)


def _pump(line: re.Match[bytes], curves: list[bytes]) -> bytes:
    """Version 1 gives a power; or a head and a flow; or a shut-off head and two such pairs."""
    start, numbers = line[1], line[2].split()
    name = b"~pump~%d" % len(curves)
    match numbers:
        case [power]:
            return start + b"POWER " + power
        case [head, flow]:
            points = [(flow, head)]
        case [shut_off, head, flow, last_head, last_flow, *_]:
            points = [(b"0", shut_off), (flow, head), (last_flow, last_head)]
        case _:
            return line[0]
    curves += [b" ".join((name, *point)) for point in points]
    return start + b"HEAD " + name


def _only(section: bytes, used: set[bytes]) -> bytes:
    """EPANET 2.3 checks every curve, even one that no pump, tank or valve follows."""
    header, *lines = section.split(b"\n")
    return b"\n".join([header, *(line if used & {*line.split()[:1]} else b"" for line in lines)])
