"""The jobs that are open, the limits that they draw on, and what they are worth once those limits have prices.

An *option* is one job in one year, numbered year * JOB_COUNT + job. Limits, and their prices and use, are arrays by
kind and year. The kinds are MONEY, KM, PROJECTS, and then the money of each area.
"""

from typing import NamedTuple

import numpy as np

from cable_pipeline.compiled import compiled
from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.options import JOBS, TESTING

JOB_COUNT, NO_JOB = len(JOBS), -1
MONEY, KM, PROJECTS, FIRST_AREA = range(4)


class Menu(NamedTuple):
    """The first three are by class and option, and the rest by segment."""

    saving: Array  # for the class's own segment; minus infinity where the option is not open
    work: Array  # the job that renews the segment: the option's own, or the one that may follow its test
    chance: Array  # that this work is done
    of_class: Array
    scale: Array
    price: Array  # by segment and job
    length: Array
    area: Array
    weight: Array  # in a sample, how many segments it stands for; `scale` and `price` include that already
    forced: Array  # an option, or NO_JOB

    def only(self, rows: Array) -> "Menu":
        return Menu(self.saving, self.work, self.chance, *(values[rows] for values in self[3:]))


class Terms(NamedTuple):
    """What holds for every project."""

    fee: float
    discount: Array  # by year
    most_km: float


class Charges(NamedTuple):
    """What is taken off a job's saving, and how much it may use. By area and year, or by year."""

    money: Array
    km: Array
    variance: Array
    fee: Array  # for each project
    fee_per_km: Array
    money_left: Array
    km_left: Array


class Use(NamedTuple):
    """By job."""

    saving: Array
    spend: Array  # expected
    km: Array
    variance: Array  # of the spend
    excess: Array  # the most by which the spend can exceed that expected


def charges_at(prices: Array, terms: Terms, left: Array) -> Charges:
    money = prices[MONEY] + prices[FIRST_AREA:]
    fee = terms.fee * (terms.discount + money) + prices[PROJECTS]
    money_left = np.minimum(left[MONEY], left[FIRST_AREA:])
    return Charges(
        money, prices[KM].copy(), np.zeros(len(fee[0])), fee, np.zeros_like(fee), money_left, left[KM].copy()
    )


def use_of(menu: Menu, rows: Array, options: Array) -> Use:
    classes, weight = menu.of_class[rows], menu.weight[rows]
    chance, work_price = menu.chance[classes, options], menu.price[rows, menu.work[classes, options]]
    return Use(
        menu.saving[classes, options] * menu.scale[rows],
        menu.price[rows, TESTING] * (options % JOB_COUNT == TESTING) + chance * work_price,
        chance * menu.length[rows] * weight,
        chance * (1 - chance) * work_price**2 / weight,
        (chance > 0) * (1 - chance) * work_price,
    )


def net_values(use: Use, charges: Charges, area: Array, year: Array | int) -> Array:
    return (use.saving - charges.money[area, year] * use.spend - charges.km[year] * use.km) - charges.variance[
        year
    ] * use.variance


def drawn_on(menu: Menu, terms: Terms, option: Array, pays_fee: Array, shape: tuple[int, ...]) -> Array:
    """How much of each limit these options use. One segment of each project pays its fee."""
    rows = np.flatnonzero(option != NO_JOB)
    use, year, projects = use_of(menu, rows, option[rows]), option[rows] // JOB_COUNT, (pays_fee * menu.weight)[rows]
    kinds, years = shape
    cell = (FIRST_AREA + menu.area[rows]) * years + year
    used = np.bincount(cell, use.spend + terms.fee * projects, kinds * years).astype(float).reshape(shape)
    used[MONEY] = used[FIRST_AREA:].sum(axis=0)
    used[KM], used[PROJECTS] = np.bincount(year, use.km, years), np.bincount(year, projects, years)
    return used


@compiled
def fill_net_values(menu: Menu, charges: Charges, most_km: float, rows: Array, first_year: int, values: Array) -> None:
    """`net_values` of these segments for each option from this year on; minus infinity for a job that cannot fit."""
    saving, work, chance, of_class, scale, price, length, area, weight, forced = menu
    money, km_price, variance_price, _, fee_per_km, money_left, km_left = charges
    for segment in rows:
        own, place, many, must = of_class[segment], area[segment], weight[segment], forced[segment]
        whole_km, size, each = length[segment] * many, min(length[segment], most_km) * many, 1 / many
        for year in range(first_year, len(km_price)):
            most_spend, most_work = money_left[place, year] * many, km_left[year] * many
            on_money, on_km, on_size = money[place, year], km_price[year], fee_per_km[place, year] * size
            for job in range(JOB_COUNT):
                option = year * JOB_COUNT + job
                spend, km, charge = price[segment, job], whole_km, on_size
                if job == TESTING:
                    odds, work_price = chance[own, option], price[segment, work[own, option]]
                    spend, km = spend + odds * work_price, odds * km
                    charge += variance_price[year] * odds * (1 - odds) * work_price**2 * each
                value = saving[own, option] * scale[segment] - on_money * spend - on_km * km - charge
                is_open = (spend <= most_spend) & (km <= most_work) if must == NO_JOB else option == must
                values[segment, option] = value if is_open else -np.inf
