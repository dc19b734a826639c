"""Declare a timed predicate/transition net, then draw it, step through it or run it.

>>> net = NetBuilder("press")
>>> jobs = net.place("jobs", attributes={"work": float}, tokens=[{"work": 5}, {"work": 3}])
>>> press = net.place("press", tokens=1)
>>> stamp = net.transition("stamp").take(jobs, "job").take(press).duration("job.work").put(press)
>>> simulate(net.build()).end_time
8.0
"""

from petri.analysis import (
    Analysis,
    Answer,
    Invariant,
    Invariants,
    Step,
    Witness,
    analyze,
    incidence_matrix,
    invariants,
)
from petri.compiler.batch import Batch
from petri.compiler.compiled import CompiledNet, simulate
from petri.draw.plots import plot_firings, plot_marking, plot_net
from petri.draw.rendering import draw_net
from petri.draw.replay import save_replay
from petri.engine.enabling import Binding
from petri.engine.results import Firing, Run
from petri.engine.simulation import Simulation
from petri.engine.statistics import PlaceStatistics, TransitionStatistics
from petri.errors import BackendError, InputError, PetriError, RunError
from petri.examples import load_example
from petri.formats.net_file import net_schema
from petri.formats.nets import load_net, save_net
from petri.formats.traces import trace_writer
from petri.net.builder import NetBuilder
from petri.net.model import Net
from petri.net.transition_builder import PlaceHandle, TransitionBuilder
from petri.studies.estimates import Estimate
from petri.studies.replications import compare, replicate
from petri.studies.results import Comparison, Study

__all__ = [
    "Analysis",
    "Answer",
    "BackendError",
    "Batch",
    "Binding",
    "Comparison",
    "CompiledNet",
    "Estimate",
    "Firing",
    "InputError",
    "Invariant",
    "Invariants",
    "Net",
    "NetBuilder",
    "PetriError",
    "PlaceHandle",
    "PlaceStatistics",
    "Run",
    "RunError",
    "Simulation",
    "Step",
    "Study",
    "TransitionBuilder",
    "TransitionStatistics",
    "Witness",
    "analyze",
    "compare",
    "draw_net",
    "incidence_matrix",
    "invariants",
    "load_example",
    "load_net",
    "net_schema",
    "plot_firings",
    "plot_marking",
    "plot_net",
    "replicate",
    "save_net",
    "save_replay",
    "simulate",
    "trace_writer",
]
