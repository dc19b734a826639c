"""The columns that several of the tables have, apart from the bin's and the times."""

import warnings

from asrs_models.units import MASS, TIME, Quantity, split_unit
from asrs_models.warehouse import EnergyModel, Warehouse
from petri.errors import brief
from petri.files.cells import CellError, Duration, Number, Row
from petri.files.tables import name_lines
from petri.files.text import FilePath


def text_or_none(row: Row, column: str) -> str | None:
    return row.text(column) if row.has(column) else None


class Weights:
    """Reads the weights of one file, and notes those that may be in another unit than kg."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._crane_mass = (warehouse.energy or EnergyModel()).crane_mass
        self._heavy: dict[int, float] = {}
        self._bare: list[int] = []
        self._has_other_units = False

    def read(self, row: Row) -> float | None:
        if not row.has("weight"):
            return None
        kg, unit = read_amount(row, "weight", MASS)
        if kg > self._crane_mass:
            self._heavy[row.line] = kg
        if unit:
            self._has_other_units |= MASS[unit] != 1
        elif kg:
            self._bare.append(row.line)
        return kg

    def note(self, path: FilePath) -> None:
        if self._heavy:
            warnings.warn(
                f"{path}: a weight of up to {max(self._heavy.values()):,g} kg, on "
                f"{name_lines(list(self._heavy))}, is more than a crane of {self._crane_mass:,g} "
                "kg carries. If the unit is not kg, name it in the heading, as in 'weight (g)'.",
                stacklevel=2,
            )
        if self._bare and self._has_other_units:
            warnings.warn(
                f"{path}: the weight on {name_lines(self._bare)} has no unit, unlike others, and "
                "is read as kg.",
                stacklevel=2,
            )


def read_amount(row: Row, column: str, quantity: Quantity) -> tuple[float, str]:
    """A cell's number in kg or seconds, and the unit that it was given in, if any.

    The unit may stand in the cell, in the cell's format, in a column of units or in the heading.
    Those that are given must agree.
    """
    cell = row.cells[column]
    if isinstance(cell, Duration) and quantity is TIME:
        return float(cell.value), "s"
    number, own_unit = _number_and_unit(row, column)
    unit_column = f"{column}_unit"
    given = (own_unit, row.cells.get(unit_column), row.style.columns.get(column))
    units = [unit for unit in given if unit]
    if not units:
        if number and unit_column in row.style.columns:
            raise CellError(f"{column} has no unit, though the table has a column for it.")
        return number, ""
    for unit in units:
        if unit not in quantity:
            raise CellError(f"{column} has the unit {brief(unit)}. {quantity.why_not(unit)}")
        if quantity[unit] != quantity[units[0]]:
            both = f"{brief(units[0])} and {brief(unit)}"
            raise CellError(f"{column} has two units, {both}. Take the wrong one away.")
    return quantity.convert(number, units[0]), units[0]


def _number_and_unit(row: Row, column: str) -> tuple[float, str]:
    cell = row.cells[column]
    if isinstance(cell, Number):
        return cell.value * cell.scale, cell.unit
    if not cell[-1].isdigit():
        digits, unit = split_unit(cell)
        if unit[:1].isalpha():
            return row.with_cell(column, digits).number(column), unit
    return row.number(column), ""
