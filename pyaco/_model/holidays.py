"""A place's holidays, from the holidays package."""

import re
import warnings
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from pyaco._util.errors import InputError, quote, require

_CLOSED_CATEGORIES = ("public", "de_facto")  # the second is closed in practice, as Sweden's eves


class Year(NamedTuple):
    closed: dict[date, str]  # with their names
    working_weekends: list[date]  # official working days, which make up for a holiday
    is_known: bool  # the package has all its holidays


def check_place(place: str) -> tuple[str, str | None]:
    """The country and the region, as the package spells them."""
    require("holidays", "plan")
    from holidays import country_holidays

    country, _, region = place.partition("-")
    try:
        if not re.fullmatch("[A-Za-z]{2,3}", country):
            raise NotImplementedError
        regions = country_holidays(country.upper()).subdivisions
    except NotImplementedError:
        cause = f"the country {quote(country)} is unknown. Give its ISO code, as ES or ES-MD"
        raise InputError(f"holidays: {cause}") from None
    spelled = next((each for each in regions if each.upper() == region.upper()), None)
    if region and not spelled:
        known = f"its regions are {', '.join(regions)}" if regions else "it has none"
        raise InputError(f"holidays: {country.upper()} has no region {quote(region)}; {known}")
    return country.upper(), spelled


@lru_cache(1000)
def holidays_in(place: str, year: int) -> Year:
    country, region = check_place(place)
    from holidays import country_holidays

    offered = country_holidays(country).supported_categories
    categories: Any = [each for each in _CLOSED_CATEGORIES if each in offered] or None
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")  # of years for which it lacks the movable feasts
        found = country_holidays(country, region, year, language="en_US", categories=categories)
    # For Sweden it lists every Sunday. Whether Sundays are worked is for the shifts to say.
    closed = {day: name for day, name in found.items() if name != "Sunday"}
    weekends = sorted(day for day in found.weekend_workdays if day.year == year)
    has_gaps = any(each.category is UserWarning for each in complaints)
    return Year(closed, weekends, bool(closed) and not has_gaps)


@lru_cache(100)
def regional_holidays(place: str, year: int) -> list[tuple[date, str]]:
    """List the days that only some regions of a country close, each with one such region."""
    country, region = check_place(place)
    from holidays import country_holidays

    national, found = holidays_in(place, year).closed, dict[date, str]()
    for each in () if region else country_holidays(country).subdivisions:
        for day in holidays_in(f"{country}-{each}", year).closed.keys() - national.keys():
            found.setdefault(day, f"{country}-{each}")
    return sorted(found.items())
