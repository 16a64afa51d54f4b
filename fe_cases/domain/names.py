"""A domain's regions and edges under the names that its user knows, and numbered as files and dolfinx need them."""

from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np

from fe_cases.domain.domain import Domain
from fe_cases.meshing.writing import Groups


def region_names(domain: Domain) -> dict[str, list[int]]:
    """The mesh's region numbers, by name."""
    return _by_name(domain, domain.regions)


def edge_names(domain: Domain) -> dict[str, list[int]]:
    """The mesh's facet tags, by name."""
    return _by_name(domain, domain.edges)


def groups_of(domain: Domain) -> Groups:
    """A cell or a side has one number, so of two names that overlap the smaller holds.

    Names of the very same cells or sides share a number, as do a region and an edge of one name. What has no name gets
    a number of its own.
    """
    mesh, fresh = domain.mesh, count(1)
    numbers: dict[str, int] = {}
    titles: dict[tuple[int, int], str] = {}
    tables = []
    for dimension, names, members in (
        (2, region_names(domain), mesh.regions),
        (1, edge_names(domain), mesh.facet_tags),
    ):
        table = np.zeros(members.max() + 2, int)  # the last stays 0, for the sides with no tag
        sizes = np.bincount(members.ravel() + 1, minlength=len(table))[1:]
        aliases: dict[tuple[int, ...], list[str]] = {}
        for name, own in names.items():
            aliases.setdefault(tuple(n for n in own if n < len(sizes) and sizes[n]), []).append(name)
        for same, titled in sorted(aliases.items(), key=lambda item: -sizes[list(item[0])].sum()):
            # gmsh's own number for a group is no name where it has a real one.
            titled = [name for name in titled if not name.isdecimal()] or titled
            number = next((numbers[name] for name in titled[::-1] if name in numbers), 0) or next(fresh)
            numbers |= {name: numbers.get(name, number) for name in titled}
            table[list(same)], titles[number, dimension] = number, titled[-1]
        for unnamed in np.flatnonzero((table[:-1] == 0) & (sizes > 0)):
            table[unnamed] = next(fresh)
        tables.append(table)
    return Groups(tables[0], tables[1], numbers, titles)


def _by_name(domain: Domain, parts: Mapping[str, Sequence[int]]) -> dict[str, list[int]]:
    """A name that the user gave comes before the same one in a mesh file."""
    given: dict[str, set[int]] = {}
    for key in filter(domain.labels.__contains__, parts):
        given.setdefault(domain.labels[key], set()).update(parts[key])
    others = {key: set(own) for key, own in parts.items() if key not in domain.labels and key not in given}
    return {name: sorted(own) for name, own in (others | given).items()}
