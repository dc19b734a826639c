"""Writing GreatSPN's projects in few words."""

from xml.sax.saxutils import quoteattr


def element(tag, *content, **attributes):
    given = "".join(f" {k.replace('_', '-')}={quoteattr(str(v))}" for k, v in attributes.items())
    return f"<{tag}{given}>{''.join(content)}</{tag}>"


def place(name, marking="", **more):
    return element("place", name=name, marking=marking, **more)


def transition(name, kind="EXP", **more):
    return element("transition", name=name, type=kind, **more)


def constant(name, value, kind="REAL", **more):
    return element("constant", name=name, value=value, consttype=kind, **more)


def template(name, kind="INTEGER", **more):
    return element("template", name=name, type=kind, **more)


def take(source, target, kind="INPUT", **more):
    return element("arc", tail=source, head=target, kind=kind, **more)


def put(source, target, **more):
    return take(source, target, "OUTPUT", **more)


def measures(net="n", model="SINGLE_VALUE", **values):
    assignments = (
        element("assignment", bind_model=model, single_val=value, varname=name)
        for name, value in values.items()
    )
    return element("measures", element("assignments", *assignments), gspn_name=net, name="M")


def project(*parts, pages=""):
    """Each part has a line of its own, from line 2 on. Arcs come last."""
    nodes = "\n".join(part for part in parts if not part.startswith("<arc"))
    arcs = "\n".join(part for part in parts if part.startswith("<arc"))
    net = f'<gspn name="n"><nodes>\n{nodes}</nodes><edges>\n{arcs}</edges></gspn>'
    return f'<project name="p" version="121">{net}\n{pages}</project>\n'
