"""Dates and times in words."""

from datetime import UTC, date, datetime

from fixedmix.errors import InputError
from fixedmix.wording import counted


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def time_in_words(time: datetime) -> str:
    """In the server's time zone, which it names."""
    local = time.astimezone()
    return f"{day_in_words(local)}, {local:%H:%M %Z}"


def ago(then: datetime) -> str:
    seconds = (datetime.now(UTC) - then).total_seconds()
    if seconds > 30 * 86_400:
        return f"on {day_in_words(then.astimezone())}"
    for noun, length in (("day", 86_400), ("hour", 3_600), ("minute", 60)):
        if seconds >= length:
            return f"{counted(int(seconds // length), noun)} ago"
    return "just now"


def a_year_after(day: date) -> date:
    return day.replace(year=day.year + 1, day=28 if (day.month, day.day) == (2, 29) else day.day)


def read_day(text: str | None, label: str) -> date | None:
    try:
        day = date.fromisoformat(text) if text else None
    except ValueError:
        day = date.min
    if day and not 1900 <= day.year <= 2200:
        raise InputError(f"{label}: give a date, such as {a_year_after(date.today())}.")
    return day
