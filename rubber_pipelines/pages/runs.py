"""Launches Dagster's jobs and follows them, over its GraphQL API. Its Python client tells no progress or cause."""

import json
import urllib.request
from dataclasses import dataclass, field
from datetime import UTC, datetime
from http.client import HTTPException
from typing import Any

from schemas.problems import UserError

_SUMMARY = "runId jobName status creationTime endTime"
_LAUNCH = """
mutation($run: ExecutionParams!) { launchRun(executionParams: $run) {
    ... on LaunchRunSuccess { run { runId } }
    ... on RunConfigValidationInvalid { errors { message } }
    ... on Error { message }
} }"""
_LATEST = f"""
query($tags: [ExecutionTag!]) {{
    runsOrError(filter: {{tags: $tags}}, limit: 10) {{ ... on Runs {{ results {{ {_SUMMARY} }} }} }}
}}"""
_PROGRESS = f"""
query($id: ID!) {{ runOrError(runId: $id) {{ ... on Run {{
    {_SUMMARY} executionPlan {{ steps {{ key }} }} stats {{ ... on RunStatsSnapshot {{ stepsSucceeded }} }}
}} }} }}"""
_FAILURES = """
query($id: ID!, $after: String) { logsForRun(runId: $id, afterCursor: $after) { ... on EventConnection {
    cursor hasMore events {
        ... on ExecutionStepFailureEvent { failureMetadata { description metadataEntries {
            ... on TableMetadataEntry { table { records } }
        } } }
} } } }"""
_STOPPED = "It was stopped before it finished, and nothing is lost. Run it again."


@dataclass
class Run:
    id: str
    job: str
    status: str
    at: datetime
    """When it ended, or else when it was asked for."""
    share_done: float = 0.0
    cause: str = ""
    problems: list[dict[str, str]] = field(default_factory=list)
    """Each has `where` and `problem`."""

    @property
    def has_failed(self) -> bool:
        return self.status in ("FAILURE", "CANCELED")

    @property
    def is_over(self) -> bool:
        return self.has_failed or self.status == "SUCCESS"


class Runs:
    def __init__(self, url: str, tags: dict[str, str]) -> None:
        self._url = f"{url}/graphql"
        self._tags = [{"key": key, "value": value} for key, value in tags.items()]
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))  # it is on this machine
        self._failures: dict[str, tuple[str, list[dict[str, str]]]] = {}

    def _ask(self, query: str, seconds: float = 60, **variables: Any) -> dict[str, Any]:
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = urllib.request.Request(self._url, body, {"Content-Type": "application/json"})
        try:
            with self._opener.open(request, timeout=seconds) as response:
                [answer] = json.load(response)["data"].values()
        except (OSError, HTTPException, ValueError, KeyError, AttributeError):
            raise UserError(
                "Dagster, which does the calculating, does not answer. It may be starting. Try again in a minute."
            ) from None
        return dict(answer or {})

    def launch(self, job: str, op: str | None = None, **settings: Any) -> str:
        """Returns the run's id. `settings` are those of the job's `op`."""
        run = {
            "selector": {
                "repositoryLocationName": "rubber_pipelines",
                "repositoryName": "__repository__",
                "jobName": job,
            },
            "runConfigData": {"ops": {op: {"config": settings}}} if op else {},
            "executionMetadata": {"tags": self._tags},
        }
        answer = self._ask(_LAUNCH, run=run)
        if "run" not in answer:
            cause = " ".join(each.get("message", "") for each in answer.get("errors", [answer]))
            raise UserError(f"Dagster did not start the run. {cause}")
        return str(answer["run"]["runId"])

    def _failure(self, run_id: str) -> tuple[str, list[dict[str, str]]]:
        page: dict[str, Any] = {"hasMore": True, "cursor": None}
        while page.get("hasMore"):
            page = self._ask(_FAILURES, id=run_id, after=page["cursor"])
            for told in filter(None, (event.get("failureMetadata") for event in page.get("events", ()))):
                tables = [each["table"]["records"] for each in told["metadataEntries"] if each]
                problems = [json.loads(record) for records in tables for record in records]
                cause = told["description"]
                if problems:  # the sentence quotes the first of them
                    cause = cause.partition(f" {problems[0]['where'] or problems[0]['problem']}")[0]
                return cause, problems
        return _STOPPED, []

    def _run(self, found: dict[str, Any]) -> Run:
        at = datetime.fromtimestamp(found["endTime"] or found["creationTime"], UTC)
        run = Run(found["runId"], found["jobName"], found["status"], at)
        if run.has_failed:
            if run.id not in self._failures:
                self._failures[run.id] = self._failure(run.id)
            run.cause, run.problems = self._failures[run.id]
        if steps := (found.get("executionPlan") or {}).get("steps"):
            run.share_done = found["stats"].get("stepsSucceeded", 0) / len(steps)
        return run

    def get(self, run_id: str) -> Run | None:
        return self._run(found) if (found := self._ask(_PROGRESS, id=run_id)) else None

    def latest(self) -> tuple[Run | None, Run | None]:
        """The run under way, and the last that was to count the files."""
        found = self._ask(_LATEST, seconds=3, tags=self._tags).get("results", [])
        ended = [each for each in found if each["status"] in ("SUCCESS", "FAILURE", "CANCELED")]
        active = next((each for each in found if each not in ended), None)
        last = next((each for each in ended if each["jobName"] != "close_month"), None)
        return self._run(active) if active else None, self._run(last) if last else None
