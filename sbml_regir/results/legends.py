"""A legend that covers no data, and stays readable with many curves."""

import math
from typing import Any

_ROWS = 16
_MOST_INSIDE = 4
_INSIDE = ("upper right", "upper left", "lower right", "lower left", "center right", "center left")


def covers_data(ax: Any, box: Any) -> bool:
    """Whether anything that is drawn reaches into this box of the display."""
    from matplotlib.collections import LineCollection

    ax.get_xlim(), ax.get_ylim()  # settles the limits, on which the transforms depend
    shapes = [(line, line.get_path(), False) for line in ax.lines]
    shapes += [(patch, patch.get_path(), True) for patch in ax.patches]
    for group in ax.collections:
        shapes += [(group, p, not isinstance(group, LineCollection)) for p in group.get_paths()]
    for artist, path, filled in shapes:
        path = artist.get_transform().transform_path(path)
        if box.count_contains(path.vertices) or path.intersects_bbox(box, filled):
            return True
    return False


def add(ax: Any, by_label: dict[str, Any], loc: str | None) -> None:
    """At `loc`, else in a free part of the axes, else beside them."""
    shown = dict([*by_label.items()][: 4 * _ROWS])
    more = len(by_label) - len(shown)

    def placed(**place: Any) -> Any:
        legend = ax.legend(
            shown.values(),
            [f" {label}" if label.startswith("_") else label for label in shown],
            ncols=math.ceil(len(shown) / _ROWS),
            fontsize="small",
            frameon=loc is not None,
            title=f"{more} more not listed" if more else None,
            **place,
        )
        for handle in legend.legend_handles:
            handle.set_alpha(1.0)
        return legend

    if loc is not None:
        placed(loc=loc)
        return
    for place in _INSIDE if len(shown) <= _MOST_INSIDE else ():
        # The margin is for the layout, which may still shrink the axes.
        if not covers_data(ax, placed(loc=place).get_window_extent().expanded(1.05, 1.2)):
            return
    placed(loc="upper left", bbox_to_anchor=(1.01, 1.0))
