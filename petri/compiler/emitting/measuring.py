"""The code by which a firing adds to a measure. `Machine.measures` reads the result."""

from petri.compiler.emitting.dialect import Dialect
from petri.compiler.emitting.layout import NOWHERE, StoredMeasure
from petri.compiler.emitting.printer import Printer
from petri.compiler.runtime.addresses import SAMPLE_WORDS
from petri.engine.measures import start_value
from petri.net.checked import CheckedMeasure

_EXTREMES = {"min": "smaller", "max": "larger"}


def write_measure(measure: CheckedMeasure, dialect: Dialect, printer: Printer) -> None:
    write, layout = dialect.write, dialect.layout
    value = printer(measure.formula.expression)
    start = start_value(measure.aggregate)
    total = dialect.declare(dialect.names.fresh(measure.name), "float", lambda _: start)
    condition = printer(measure.when.expression) if measure.when else None
    with write.when(condition):
        if measure.aggregate == "quantile":
            sample, address = dialect.reserve(f"{measure.name}_sample", SAMPLE_WORDS)
            layout.samples[measure.name] = address
            dialect.keep(sample, value, total, measure.quantile)
        elif measure.aggregate in _EXTREMES:
            write(f"{total} = {_EXTREMES[measure.aggregate]}({total}, {value})")
        else:
            write(f"{total} += {value}")
        firings = NOWHERE  # a sum needs no count
        if measure.aggregate != "sum":
            counter = dialect.declare(dialect.names.fresh(f"{measure.name}_firings"), "int")
            write(f"{counter} += 1")
            firings = layout.address(counter)
    layout.measures[measure.name] = StoredMeasure(layout.address(total), firings)
