"""Discount curves and swap quotes."""

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.readers import eiopa
from longevity.readers.sheet import Sheet
from longevity.readers.source import File, Source


def read_curve(
    file: File, *, name: str | None = None, volatility_adjustment: bool = False
) -> Curve:
    """Read a table of rates or discount factors, or the column `name` of EIOPA's workbook."""
    source = Source.of(file)
    if eiopa.is_term_structures(source.path):
        return eiopa.read_term_structure(source.path, name, volatility_adjustment)
    if name or volatility_adjustment:
        raise InputError(
            f"{source.path.name} is not EIOPA's workbook, so it has no curve to pick by name or "
            "by volatility adjustment."
        )
    sheet = Sheet.read(source)
    if sheet.has("discount_factor"):
        return Curve(sheet.numbers("maturity"), sheet.numbers("discount_factor"))
    return Curve.from_rates(sheet.numbers("maturity"), sheet.numbers("rate"))


def read_quotes(file: File) -> tuple[Floats, Floats]:
    """Maturities and par swap rates."""
    sheet = Sheet.read(Source.of(file))
    return sheet.numbers("maturity"), sheet.numbers("rate")


def read_vector(
    file: File, *, name: str | None = None, volatility_adjustment: bool = False
) -> tuple[Floats, Floats]:
    """Cash-flow dates and the Smith-Wilson vector Qb: EIOPA's workbook, or `maturity, qb`."""
    source = Source.of(file)
    if eiopa.is_vectors(source.path):
        return eiopa.read_vector(source.path, name, volatility_adjustment)
    sheet = Sheet.read(source)
    return sheet.numbers("maturity"), sheet.numbers("qb")
