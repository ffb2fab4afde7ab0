"""The sensors, on a real Dagster instance."""

import errno
import os

import dagster as dg
import pytest
from dagster._core.remote_origin import RegisteredCodeLocationOrigin, RemoteJobOrigin, RemoteRepositoryOrigin

from rubber_pipelines.company import Company
from rubber_pipelines.orchestration import automation
from rubber_pipelines.orchestration.company_runs import is_own
from rubber_pipelines.orchestration.location import build_definitions
from tests.mailbox import serving
from tests.support import Folder

STARTED = dg.DagsterRunStatus.STARTED


@dg.op
def nothing():
    pass


@dg.job(name="inventory")
def another_teams_job():
    nothing()


@pytest.fixture(scope="module")
def instance():
    with dg.instance_for_test() as shared:
        yield shared


@pytest.fixture
def plant(company):
    company.one_plant().feed("P,2025-01,MIX,,1000,tonne")
    return company


def job_of(folder):
    return build_definitions(Company(folder.path)).resolve_job_def("inventory")


def start_run(instance, folder, status=STARTED):
    return instance.create_run_for_job(job_of(folder), status=status, tags=Company(folder.path).run_tags)


def ticker(instance, folder):
    sensor, context = automation.files_sensor(Company(folder.path)), dg.build_sensor_context(instance)
    return lambda count: [isinstance(sensor(context), dg.RunRequest) for _ in range(count)]


@pytest.mark.slow
def test_only_this_companys_runs_are_ended_and_mailed_about(plant, instance, monkeypatch, tmp_path):
    monkeypatch.setattr(automation, "STARTING_SECONDS", -1e6)
    others = [
        start_run(instance, Folder(tmp_path / "other")),
        instance.create_run_for_job(another_teams_job, status=STARTED),
    ]
    own = start_run(instance, plant)
    automation.upkeep_sensor(Company(plant.path))(dg.build_sensor_context(instance))
    assert [instance.get_run_by_id(run.run_id).is_failure for run in (*others, own)] == [False, False, True]
    with serving() as mailbox:
        mailbox.configure(plant)
        mails = []
        for run in (*others, own):
            event = instance.report_run_failed(run)
            context = dg.build_run_status_sensor_context(
                "run_died", event, instance, instance.get_run_by_id(run.run_id)
            )
            automation.failure_sensor(Company(plant.path))(context.for_run_failure())
            mails.append(len(mailbox.take()))
    assert mails == [0, 0, 1]


def test_a_teams_own_work_in_the_same_code_location_is_left_alone(plant, instance):
    @dg.asset(deps=["inventory_file"])
    def voc_by_plant():
        pass

    @dg.job
    def nightly():
        nothing()

    company = Company(plant.path)
    merged = dg.Definitions.merge(build_definitions(company), dg.Definitions(assets=[voc_by_plant]))
    assets = merged.resolve_implicit_global_asset_job_def()
    repository = RemoteRepositoryOrigin(RegisteredCodeLocationOrigin("shared"), "__repository__")

    def is_ours(job, *selected):
        run = instance.create_run_for_job(
            job,
            status=dg.DagsterRunStatus.SUCCESS,
            asset_selection={dg.AssetKey(each) for each in selected} or None,
            remote_job_origin=RemoteJobOrigin(repository, job.name),
        )
        return is_own(run, company, instance, "shared")

    assert [is_ours(nightly), is_ours(assets, "voc_by_plant"), is_ours(assets, "findings")] == [False, False, True]


def test_archived_is_not_published(plant, instance):
    ticks = ticker(instance, plant.run())
    earlier = plant.published.read_bytes()
    assert ticks(3) == [False] * 3
    plant.feed("P,2025-01,MIX,,2000,tonne")
    plant.run().published.write_bytes(earlier)  # as a kill between the ledger and the file leaves it
    assert ticks(2) == [False, True]
    plant.run()
    assert ticks(4) == [False] * 4
    plant.published.unlink()
    assert ticks(1) == [True]


def test_it_asks_again_after_a_run_that_never_finished(plant, instance):
    ticks = ticker(instance, plant)
    assert ticks(2) == [False, True]
    run = start_run(instance, plant)
    assert ticks(5) == [False] * 5
    instance.report_run_failed(run, "Killed")
    assert ticks(2) == [False, True]
    # That one is never launched. The pauses grow.
    assert ticks(8) == [False, False, True, False, False, False, False, True]


def test_a_run_that_died_is_repeated_though_no_file_changed(plant, instance):
    ticks = ticker(instance, plant.run())
    assert ticks(2) == [False, False]
    instance.report_run_failed(start_run(instance, plant), "Killed")
    assert ticks(1) == [True]
    start_run(instance, plant, dg.DagsterRunStatus.SUCCESS)
    assert ticks(5) == [False] * 5


def test_a_run_that_said_what_is_wrong_waits_for_the_cure(plant, instance):
    plant.registry(units="plant_id,unit_id,process\nP,MIX,mixxing")
    ticks = ticker(instance, plant)
    assert ticks(2) == [False, True]
    tags = Company(plant.path).run_tags
    assert not job_of(plant).execute_in_process(instance=instance, raise_on_error=False, tags=tags).success
    assert not any(ticks(10))
    plant.one_plant()
    assert ticks(2) == [False, True]


def test_a_file_that_can_be_opened_again_is_news(plant, instance, monkeypatch):
    """Root, who may run these tests, can read anything, so the refusal is staged."""

    def refusing(real):
        def opened(path, *arguments, **options):
            if str(path).endswith("feed.csv"):
                raise PermissionError(errno.EACCES, "Permission denied")
            return real(path, *arguments, **options)

        return opened

    ticks = ticker(instance, plant)
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refusing(os.open))
        patch.setattr("builtins.open", refusing(open))
        assert "unreadable_file" in plant.run().codes()
        assert ticks(3) == [False] * 3
    assert ticks(2) == [False, True]
