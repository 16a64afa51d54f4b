"""What a user's own dolfinx code is given at each level."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import ufl

from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, match_name
from fe_cases.domain.domain import Domain
from fe_cases.domain.names import edge_names, region_names
from fe_cases.fenics.meshes import DolfinxMesh


class NamedMeasure(ufl.Measure):
    """A measure of UFL that also takes a name, or several, in place of a tag."""

    def __init__(self, measure: Any, tags_of: Callable[[str], Sequence[int]]) -> None:
        parts = measure.ufl_domain(), measure.subdomain_id(), measure.metadata(), measure.subdomain_data()
        super().__init__(measure.integral_type(), *parts)
        self._tags_of = tags_of

    def __call__(self, subdomain_id: Any = None, *others: Any, **options: Any) -> Any:
        names = subdomain_id if isinstance(subdomain_id, tuple | list) else [subdomain_id]
        if all(isinstance(name, str) for name in names):
            subdomain_id = tuple(sorted({tag for name in names for tag in self._tags_of(name)}))
        elif subdomain_id is not None and not hasattr(subdomain_id, "ufl_domain"):
            raise InputError(f"a measure takes the name of a region or an edge, not {subdomain_id!r:.60}")
        return NamedMeasure(super().__call__(subdomain_id, *others, **options), self._tags_of)


class DolfinxLevel:
    """One step of the refinement: a `mesh`, and the `degree` that its elements should have.

    `dx` is over the cells, `ds` over the boundary and `dS` over inner facets. Each takes a name: `level.ds("wall")`.
    """

    def __init__(self, domain: Domain, degree: int) -> None:
        source, self._built = domain.mesh, DolfinxMesh(domain.mesh, degree, parallel.communicator())
        self.mesh, self.degree = self._built.mesh, degree
        cells, regions = overlay(source.regions, region_names(domain))
        sides, self._edges = overlay(source.facet_tags, edge_names(domain))
        # No method of ours goes into a measure: a cycle would keep the mesh and its communicators alive.
        self._region = partial(_found, known=regions, kind="region")
        self._cell_tags, self._facet_tags = self._built.cell_tags(cells), self._built.facet_tags(sides)
        self._on = {"ds": set(sides[source.across < 0].tolist()), "dS": set(sides[source.across >= 0].tolist())}
        self.dx = NamedMeasure(ufl.Measure("dx", self.mesh, subdomain_data=self._cell_tags), self._region)
        self.ds, self.dS = map(self._on_facets, ("ds", "dS"))

    def cells(self, name: str) -> Array:
        """The indices of a region's cells."""
        return self._cell_tags.indices[np.isin(self._cell_tags.values, self._region(name))]

    def facets(self, name: str) -> Array:
        """The indices of an edge's facets, as `locate_dofs_topological` takes them."""
        return self._facet_tags.indices[np.isin(self._facet_tags.values, _found(name, self._edges, "edge"))]

    def _on_facets(self, kind: str) -> NamedMeasure:
        edges, present = self._edges, self._on[kind]

        def tags_of(name: str) -> list[int]:
            if not (tags := [tag for tag in _found(name, edges, "edge") if tag in present]):
                where, other = ("inside the model", "dS") if kind == "ds" else ("on the boundary", "ds")
                raise InputError(f"level.{kind}: the edge {name!r} lies {where}, so this would be 0; use level.{other}")
            return tags

        return NamedMeasure(ufl.Measure(kind, self.mesh, subdomain_data=self._facet_tags), tags_of)


def overlay(members: Array, names: Mapping[str, Sequence[int]]) -> tuple[Array, dict[str, list[int]]]:
    """A tag for each set of names that some members share, with 0 for none, and the tags of each name."""
    values, where = np.unique(members, return_inverse=True)
    within = np.array(
        [np.zeros(len(values) + 1, bool), *(np.r_[False, np.isin(values, own)] for own in names.values())]
    )
    tags = np.unique(within, axis=1, return_inverse=True)[1].ravel()
    by_name = {name: np.unique(tags[own]).tolist() for name, own in zip(names, within[1:], strict=True)}
    return tags[1:][where].reshape(members.shape), by_name


def _found(name: str, known: Mapping[str, list[int]], kind: str) -> list[int]:
    if not known:
        raise InputError(f"there is no {kind} {name!r}: none has a name; give them in `{kind}s`")
    if not (tags := known[match_name(str(name), list(known), kind)]):
        raise InputError(f"the {kind} {name!r} is empty; it may be a hole, or painted over")
    return tags
