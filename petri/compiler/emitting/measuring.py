"""The code that gathers measures."""

from petri.compiler.emitting.dialect import Dialect
from petri.compiler.emitting.printer import Printer
from petri.compiler.runtime.addresses import SAMPLE_WORDS
from petri.engine.measures import start_value
from petri.net.checked import CheckedMeasure


def write_measure(measure: CheckedMeasure, dialect: Dialect, printer: Printer) -> None:
    write, layout, value = dialect.write, dialect.layout, printer(measure.formula.expression)
    start = start_value(measure.aggregate)
    total = dialect.declare(dialect.names.fresh(measure.name), "float", lambda _: start)
    with write.when(*([printer(measure.when.expression)] if measure.when else [])):
        if measure.aggregate == "quantile":
            sample, address = dialect.reserve(f"{measure.name}_sample", SAMPLE_WORDS)
            layout.samples[measure.name] = address
            dialect.keep(sample, value, layout.address(total), measure.quantile)
        elif measure.aggregate in ("sum", "mean"):
            write(f"{total} += {value}")
        else:
            extreme = "smaller" if measure.aggregate == "min" else "larger"
            write(f"{total} = {extreme}({total}, {value})")
        firings = 0  # the first word of memory, which stays 0; a sum needs no count
        if measure.aggregate != "sum":
            counter = dialect.declare(dialect.names.fresh(f"{measure.name}_firings"), "int")
            write(f"{counter} += 1")
            firings = layout.address(counter)
    layout.measures[measure.name] = (layout.address(total), firings)
