from .analysis import (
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
from .compiler.batches.batch import Batch
from .compiler.compiled import CompiledNet, simulate
from .draw.diagram.rendering import draw_net
from .draw.plots import plot_firings, plot_marking, plot_net
from .draw.replay.replay_page import save_replay
from .engine.enabling import Binding
from .engine.run import Firing, Run
from .engine.simulation import Simulation
from .engine.statistics import PlaceStatistics, TransitionStatistics
from .errors import BackendError, InputError, ModelWarning, PetriError, RunError
from .examples import load_example
from .formats.net_file import net_schema
from .formats.nets import load_net, save_net
from .formats.traces import trace_writer
from .net.builder import NetBuilder
from .net.model import Net
from .net.transition_builder import PlaceHandle, TransitionBuilder
from .stochastic import (
    MarkovComparison,
    MarkovSolution,
    PlaceFigures,
    TransitionFigures,
    markov,
)
from .studies.estimates import Estimate
from .studies.replications import compare, replicate
from .studies.study import Comparison, Study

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
    "MarkovComparison",
    "MarkovSolution",
    "ModelWarning",
    "Net",
    "NetBuilder",
    "PetriError",
    "PlaceFigures",
    "PlaceHandle",
    "PlaceStatistics",
    "Run",
    "RunError",
    "Simulation",
    "Step",
    "Study",
    "TransitionBuilder",
    "TransitionFigures",
    "TransitionStatistics",
    "Witness",
    "analyze",
    "compare",
    "draw_net",
    "incidence_matrix",
    "invariants",
    "load_example",
    "load_net",
    "markov",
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
