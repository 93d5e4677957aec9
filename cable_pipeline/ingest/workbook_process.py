"""A program that reads a workbook from its standard input, and writes its sheets, pickled, to its output.

A damaged workbook can make the library ask for endless memory or abort, which must not take the run with it.
It imports nothing of ours, so that it starts at once.
"""

import contextlib
import gc
import io
import pickle
import sys

import python_calamine


def main(most_bytes: int) -> None:
    gc.disable()
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has such limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    result: list | str
    try:
        workbook = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
        result = [(each.name, each.to_python(skip_empty_area=False), each.merged_cell_ranges) for each in sheets]
    except python_calamine.CalamineError as error:
        result = str(error)
    pickler = pickle.Pickler(sys.stdout.buffer)
    pickler.fast = True  # it need not look for cells that it has seen
    pickler.dump(result)


if __name__ == "__main__":
    main(int(sys.argv[1]))
