"""Design matrices: the two groups, and the columns of a sample sheet as covariates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from . import FloatArray, IntArray

Trait = Sequence[str | None]  # a column of the sheet: a value for each sample, None if it has none
Traits = Mapping[str, Trait]

NEGLIGIBLE = 1e-9  # relative to the largest, a length that is only rounding noise


@dataclass(frozen=True, eq=False)
class Covariate:
    """A column of the sheet as it enters a design: a row for each sample."""

    name: str
    matrix: FloatArray  # an indicator for each level, or one column of numbers


def covariates_of(traits: Traits) -> Iterator[Covariate]:
    """Every way in which a column of the sheet can enter a design.

    A column of numbers may come twice: as amounts, like age, and as levels, like numbered batches.
    """
    for name, trait in traits.items():
        amounts = amounts_of(trait)
        if amounts is not None:
            yield Covariate(name, amounts[:, None])
        levels, codes = levels_of(trait)
        if 2 * len(levels) <= len(trait) + 1:  # with more, most samples are alone in their level
            indicators = codes[:, None] == np.unique(codes)
            yield Covariate(name, indicators.astype(np.float64))


def levels_of(trait: Trait) -> tuple[list[str], IntArray]:
    """The sorted distinct values, and each sample's position among them, or -1 for a gap.

    ["wt", "ko", None, "wt"] gives ["ko", "wt"] and [1, 0, -1, 1].
    """
    levels = sorted({value for value in trait if value is not None})
    places: dict[str | None, int] = {level: place for place, level in enumerate(levels)}
    return levels, np.array([places.get(value, -1) for value in trait], dtype=np.intp)


def amounts_of(trait: Trait) -> FloatArray | None:
    """A column as standardised numbers, with 0 for a gap.

    None if it holds text, or fewer than three different numbers.
    """
    try:
        amounts = np.array([np.nan if value is None else float(value) for value in trait])
    except ValueError:
        return None
    known = np.isfinite(amounts)
    if np.unique(amounts[known]).size < 3:
        return None
    amounts = amounts / np.abs(amounts[known]).max()  # so that no square overflows
    return np.where(known, (amounts - amounts[known].mean()) / amounts[known].std(), 0.0)


def orthonormal(columns: FloatArray) -> FloatArray:
    """An orthonormal basis of what the columns span."""
    vectors, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    is_spanned = lengths > NEGLIGIBLE * max(lengths[0], 1.0)
    return np.asarray(vectors[:, is_spanned], dtype=np.float64)


@dataclass(frozen=True)
class Design:
    """A comparison of two groups, with orthonormal columns and a row for each compared sample."""

    samples: IntArray  # the compared samples
    nuisance: FloatArray  # the intercept and the covariates
    contrast: FloatArray  # what is left of the group column beside those; 0 if nothing is

    @classmethod
    def of(cls, sides: IntArray, covariates: Sequence[Covariate] = ()) -> "Design":
        """Each sample's side is 1 or -1 for the two groups, and 0 if it is not compared."""
        samples = np.flatnonzero(sides)
        columns = [np.ones(samples.size), *(covariate.matrix[samples] for covariate in covariates)]
        nuisance = orthonormal(np.column_stack(columns))
        contrast = sides[samples] - nuisance @ (sides[samples] @ nuisance)
        length = np.linalg.norm(contrast)
        is_confounded = length < NEGLIGIBLE * samples.size
        if is_confounded:
            return cls(samples, nuisance, 0 * contrast)
        return cls(samples, nuisance, contrast / length)

    @property
    def columns(self) -> FloatArray:
        return np.column_stack([self.nuisance, self.contrast])

    @property
    def residual_df(self) -> int:
        return int(self.samples.size - self.nuisance.shape[1] - 1)

    def residual_basis(self) -> FloatArray:
        """Orthonormal directions among the samples that the design leaves unexplained."""
        rotation, _ = np.linalg.qr(self.columns, mode="complete")
        return np.asarray(rotation[:, self.samples.size - self.residual_df :], dtype=np.float64)
