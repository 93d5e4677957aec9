"""One id as two systems spell it.

An id is never changed on reading, so `007` and `7` in one register are two segments. Only an id that the other system
lacks is looked for under another spelling, and it matches only if exactly one id there fits.
"""

from collections.abc import Iterator

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.ingest.values import mask, may_hold, narrowed

_GUID = r"^([0-9a-f]{8})-([0-9a-f]{4})-([0-9a-f]{4})-([0-9a-f]{4})-([0-9a-f]{12})$"


def _loosened(ids: pa.Array) -> Iterator[tuple[str, pa.Array]]:
    """The ids with one more kind of difference taken out at each step, and the name of that kind."""
    yield "the width of their characters", (ids := narrowed(ids))
    yield "braces", (ids := pc.utf8_trim(ids, "{} "))
    yield "case", (ids := pc.utf8_lower(ids))
    if may_hold(ids, "-"):
        ids = pc.replace_substring_regex(ids, _GUID, r"\1\2\3\4\5")
    yield "hyphens", ids
    yield "leading zeros", pc.replace_substring_regex(ids, r"(^|\D)0+(\d)", r"\1\2")


def id_keys(ids: pa.Array) -> pa.Array:
    """What all the spellings of each id have in common."""
    *_, (_, keys) = _loosened(ids)
    return keys


def other_spellings(strange: pd.Series, known: pd.Series, *, one_each: bool = False) -> pd.DataFrame:
    """The `spelling` of each strange id that resembles a known one, and that `id`, which is null if several do.

    The closest resemblance decides. With `one_each`, as for a list of segments, two spellings may not share an id.
    """
    spellings, ids = as_arrow(strange.dropna()), as_arrow(known.dropna())
    ids = ids.filter(pc.is_in(id_keys(ids), id_keys(spellings))) if len(spellings) else ids[:0]
    closest_first = [
        pd.DataFrame({"spelling": spellings.to_pandas(), "key": ours.to_pandas(), "step": step}).merge(
            pd.DataFrame({"id": ids.to_pandas(), "key": theirs.to_pandas()})
        )
        for step, ((_, ours), (_, theirs)) in enumerate(zip(_loosened(spellings), _loosened(ids), strict=True))
    ]
    pairs = pd.concat(closest_first, ignore_index=True)
    pairs = pairs[pairs["step"] == pairs.groupby("spelling")["step"].transform("min")]
    doubtful = pairs["spelling"].duplicated(keep=False) | (pairs["id"].duplicated(keep=False) & one_each)
    return pairs.assign(id=pairs["id"].mask(doubtful)).drop_duplicates("spelling")[["spelling", "id"]]


def differences(spelling: str, known: str) -> list[str]:
    """The ways in which two spellings of one id differ."""
    pair = [spelling, known]
    tests = {
        "the width of their characters": lambda text: text.isascii(),
        "braces": lambda text: "{" in text,
        "hyphens": lambda text: text.count("-"),
    }
    found = [name for name, trait in tests.items() if trait(spelling) != trait(known)]
    steps = dict(_loosened(pa.array(pair, pa.large_string())))
    first, second = ([letter for letter in text if letter.isalpha()] for text in steps["braces"].to_pylist())
    found += ["case"] * (first != second)
    return found + ["leading zeros"] * (len(set(steps["hyphens"].to_pylist())) > 1)


def looked_up(ids: pd.Series, values: pd.Series) -> pd.Series:
    """The value for each id, from values that are listed under another system's spelling of it."""
    listed = values.index.to_series()
    positions = pc.index_in(as_arrow(ids), as_arrow(listed))
    found = pd.Series(pa.array(values, pa.float64()).take(positions).to_numpy(zero_copy_only=False), ids.index)
    if found.isna().any() and len(unclaimed := listed[~is_among(listed, ids)]):
        matches = other_spellings(unclaimed, ids.drop_duplicates(), one_each=True).dropna()
        found = found.fillna(ids.map(pd.Series(values[matches["spelling"]].to_numpy(), matches["id"])))
    return found


def is_among(ids: pd.Series, others: pd.Series) -> pd.Series:
    """`ids.isin(others)`, for which pandas makes a Python object of each of the others."""
    return pd.Series(mask(pc.is_in(as_arrow(ids), as_arrow(others))), ids.index)


def as_arrow(ids: pd.Series) -> pa.Array:
    whole = pa.array(ids, pa.large_string())
    return whole.combine_chunks() if isinstance(whole, pa.ChunkedArray) else whole
