"""Tables for a terminal. A number is never broken across lines."""

import io

_GAP = 3
_LEAST = 11  # characters, to which a column of words may be narrowed. The first keeps twice that.


def table_lines(cells: list[list[str]], width: int) -> list[str]:
    """The first row is the head. Words wrap, and columns that still do not fit follow below, beside the first."""
    from rich import box, console, table
    from rich.text import Text

    columns = [list(column) for column in zip(*cells, strict=True) if any(column[1:])]
    widths = [max(Text(cell).cell_len for cell in column) for column in columns]
    words = [max((len(word) for cell in column for word in cell.split()), default=1) for column in columns]
    least = [min(widths[i], max(words[i], _LEAST if i else 2 * _LEAST)) for i in range(len(columns))]
    blocks = [[0]] if columns else []
    for i in range(1, len(columns)):
        if len(blocks[-1]) > 1 and sum(least[j] + _GAP for j in blocks[-1]) + least[i] > width:
            blocks.append([0])
        blocks[-1].append(i)

    lines = []
    for block in blocks:
        fitted = {i: widths[i] for i in block}
        for _ in range(sum(fitted.values()) + _GAP * (len(block) - 1) - width):
            if spare := [i for i in block if fitted[i] > least[i]]:
                fitted[max(spare, key=fitted.__getitem__)] -= 1
        grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for i in block:
            grid.add_column(Text(columns[i][0]), width=fitted[i], overflow="fold")
        for row in zip(*(columns[i][1:] for i in block), strict=True):
            grid.add_row(*map(Text, row))
        stream = io.StringIO()
        console.Console(file=stream, width=100_000, color_system=None, force_jupyter=False).print(grid)
        lines += ["", *(line.rstrip() for line in stream.getvalue().splitlines())]
    return lines[1:]
