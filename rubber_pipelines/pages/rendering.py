"""The pages' templates, on top of the reports' own."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, tzinfo
from functools import cache
from typing import Any
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader

from plant_feeds.reading import limits
from rubber_pipelines.company import Company
from rubber_pipelines.pages import forms
from rubber_pipelines.reports.names import month_spans
from rubber_pipelines.reports.rendering import environment
from schemas.problems import UserError, counted, some


def url(path: str, **query: Any) -> str:
    """Leaves out what is None or empty. A date is a month."""
    pairs = {name: f"{each:%Y-%m}" if isinstance(each, date) else each for name, each in query.items() if each}
    return f"{path}?{urlencode(pairs, doseq=True)}" if pairs else path


def _moment(at: datetime, company: Company) -> str:
    zone: tzinfo = UTC
    with suppress(UserError):  # the run says what is wrong with the settings
        zone = company.settings.schedule.time_zone
    local = at.replace(tzinfo=at.tzinfo or UTC).astimezone(zone)
    return f"{local.day} {local:%B %Y, %H:%M %Z}"


def _company_name(company: Company) -> str:
    with suppress(UserError):
        return company.name
    return ""


@cache
def _environment() -> Environment:
    loaders = [PackageLoader(__package__ or ""), PackageLoader("rubber_pipelines.reports")]
    pages = environment().overlay(loader=ChoiceLoader(loaders))
    pages.filters = pages.filters | {
        "in_full": lambda month: f"{month:%B %Y}",
        "iso": lambda month: f"{month:%Y-%m}",
        "file_name": lambda path: path.rpartition("/")[2],
        "moment": _moment,
        "company_name": _company_name,
        "counted": counted,
        "some": some,
    }
    pages.globals = {**pages.globals, "url": url, "limits": limits, "forms": forms, "month_spans": month_spans}
    return pages


def compile_templates() -> None:
    for name in _environment().list_templates():
        _environment().get_template(name)


def render(template: str, values: Mapping[str, Any]) -> str:
    return _environment().get_template(template).render(values)
