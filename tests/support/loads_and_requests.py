"""Short ways to write loads and requests. A bin is given as its four numbers, or not at all."""

import asrs_models as asrs


def place(bin_):
    return dict(zip(asrs.Bin._fields, bin_, strict=True)) if bin_ else {}


def load(*bin_, **more):
    return asrs.Load(**place(bin_), **more)


def store(name, *bin_, **more):
    return asrs.Request(type="storage", id=name, **place(bin_), **more)


def fetch(name, *bin_, **more):
    return asrs.Request(type="retrieval", id=name, **place(bin_), **more)
