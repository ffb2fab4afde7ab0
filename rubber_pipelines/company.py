"""A company's folder and its settings."""

import tomllib
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from schemas.months import add_months
from schemas.problems import Finding, UserError

FOLDER_VARIABLE = "RUBBER_PIPELINES_FOLDER"


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Schedule(_Section):
    day: int = Field(default=10, ge=1, le=28)
    hour: int = Field(default=6, ge=0, le=23)
    time_zone: ZoneInfo = ZoneInfo("UTC")

    @property
    def cron(self) -> str:
        return f"0 {self.hour} {self.day} * *"


Address = Annotated[str, Field(pattern=r"^[^\s@<>,]+@[^\s@<>,]+$")]


class Alerts(_Section):
    smtp_host: str
    smtp_port: int = Field(default=587, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Address
    recipients: list[Address] = Field(min_length=1)


class About(_Section):
    name: str = ""


class Settings(_Section):
    company: About = About()
    schedule: Schedule = Schedule()
    alerts: Alerts | None = None


@dataclass(frozen=True)
class Company:
    folder: Path

    @classmethod
    def at(cls, folder: Path | str) -> "Company":
        company = cls(Path(folder).resolve())
        if not any((company.folder / name).is_dir() for name in ("feeds", "registry", "archive")):
            raise UserError(
                f"{folder} is not a company's folder: it has no feeds/, registry/ or archive/. "
                "Check the path, or make one with `rubber-pipelines init`."
            )
        return company

    @property
    def archive(self) -> Path:
        return self.folder / "archive"

    @property
    def warehouse(self) -> Path:
        return self.folder / "warehouse"

    @property
    def published(self) -> Path:
        return self.folder / "output" / "inventory.duckdb"

    @property
    def reports(self) -> Path:
        return self.folder / "output" / "reports"

    @property
    def run_tags(self) -> dict[str, str]:
        """Mark this company's runs, on a Dagster instance that it may share."""
        return {"rubber_pipelines/company": str(self.folder)}

    @cached_property
    def settings(self) -> Settings:
        return self._read_settings()

    @property
    def name(self) -> str:
        return self._read_settings("company").company.name.strip()

    @property
    def alerts(self) -> Alerts | None:
        """Read alone and afresh, so that a mistake in another section can be mailed, and a sensor sees a change."""
        return self._read_settings("alerts").alerts

    def _read_settings(self, only: str | None = None) -> Settings:
        try:
            sections = tomllib.loads((self.folder / "settings.toml").read_text(encoding="utf-8-sig"))
            return Settings.model_validate({name: each for name, each in sections.items() if only in (None, name)})
        except FileNotFoundError:
            return Settings()
        except OSError as error:
            problems = [f"It cannot be read ({error.strerror}). Mend its permissions."]
        except ValidationError as error:
            problems = [f"{'.'.join(map(str, each['loc']))}: {each['msg']}." for each in error.errors()]
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            problems = [f"{error}. Save it as UTF-8, with text in double quotes."]
        findings = [Finding(code="invalid_setting", source_file="settings.toml", message=each) for each in problems]
        raise UserError(
            "The settings cannot be used. Correct them; docs/operations/README.md lists them all.", findings
        )

    def today(self) -> date:
        return datetime.now(self.settings.schedule.time_zone).date()

    def last_month_due(self) -> date:
        """A month is not late before the day of the schedule."""
        today = self.today()
        return add_months(today, -1 if today.day >= self.settings.schedule.day else -2)

    def through(self, chosen: date | None) -> date:
        """The last month to count: the chosen one, or the last that has finished."""
        current = self.today().replace(day=1)
        if chosen and chosen > current:
            raise UserError(f"{chosen:%Y-%m} has not begun. Count through {current:%Y-%m} at the latest.")
        return chosen or add_months(current, -1)
