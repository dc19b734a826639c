"""Declare a timed predicate/transition net, then draw it, step through it or run it.

>>> import petri
>>> net = petri.NetBuilder("press")
>>> jobs = net.place("jobs", attributes={"work": float}, tokens=[{"work": 5}, {"work": 3}])
>>> press = net.place("press", tokens=1)
>>> stamp = net.transition("stamp").take(jobs, "job").take(press).duration("job.work").put(press)
>>> petri.simulate(net.build()).end_time
8.0
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
