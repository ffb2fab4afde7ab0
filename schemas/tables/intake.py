"""Which files were read, and what became of their rows."""

from dataclasses import replace

from schemas.problems import Finding
from schemas.table import Table
from schemas.tables.common import (
    MONTH,
    PLANT,
    SHA256,
    SOURCE_FILE,
    SOURCE_ROW,
    SOURCE_SHEET,
    UNIT,
    VERSION,
    choice,
    text,
    whole,
)

FEED_KIND = text("kind", "The kind of feed.")
SUBJECT = text("subject", "The unit, the device, or the unit and pollutant.")

INPUT_FILES = Table(
    "input_files",
    "One row per version of an input file: feeds, registry and factor library.",
    (
        VERSION,
        whole("file_id", "Shared by the versions of one file, also after it is moved or renamed."),
        SOURCE_FILE,
        SHA256,
        whole("received_edition", "The edition that first read it."),
        whole("gone_edition", "The edition that found it changed or removed.", optional=True),
    ),
    key=("version_id",),
)
READ_VERSIONS = Table(
    "_read_versions",
    "One row per feed version whose rows are cached.",
    (
        VERSION,
        INPUT_FILES["file_id"],
        text("fingerprint", "Changes when the version must be read again."),
        text("forms", "The headers and plants of its tables, as JSON."),
        text("layouts", "A hash of the saved layouts that bear on it."),
    ),
    key=("version_id",),
)
FILE_FINDINGS = Table("_file_findings", "One row per problem in a feed version.", (VERSION, *Finding.table.columns))
SET_ASIDE = Table(
    "_set_aside",
    "One row per row or sheet of a feed version that was skipped or held back.",
    (
        VERSION,
        SOURCE_SHEET,
        SOURCE_ROW.nullable("The row number; NULL for a whole sheet or file."),
        choice("status", "What became of it.", "skipped", "held_back"),
        text("reason", "Why."),
    ),
)
HELD_BACK = Table(
    "_held_back",
    "One row per feed version and what its held-back rows are about. NULL is what cannot be told.",
    (VERSION, FEED_KIND, PLANT.nullable(), MONTH.nullable(), UNIT.nullable()),
)
CLAIMS = Table(
    "_claims",
    "One row per feed version, subject and month that it has valid rows for.",
    (
        VERSION,
        FEED_KIND,
        PLANT,
        SUBJECT,
        MONTH,
        whole("revision", "The highest revision among the rows."),
        text("fingerprint", "Equal where the rows are equal."),
    ),
)
RESENT = Table(
    "_resent",
    "One row per plant and month whose rows a file's versions repeat, cell for cell. Only the last of them holds them.",
    (VERSION, PLANT, MONTH, INPUT_FILES["file_id"], whole("first_version", "The first of these versions.")),
    key=("version_id", "plant_id", "month"),
)
ACCEPTED = Table(
    "_accepted",
    "One row per subject and month: the feed version whose rows count.",
    (FEED_KIND, PLANT, SUBJECT, MONTH, VERSION),
    key=("kind", "plant_id", "subject", "month"),
)
PASSED_OVER = Table(
    "_passed_over",
    "One row per claim that does not count.",
    (
        *ACCEPTED.columns,
        choice("status", "Why not.", "withdrawn", "replaced", "duplicate", "superseded", "conflict"),
    ),
)
ROW_STATUS = Table(
    "row_status",
    "One row per non-empty row of every feed version (per cell, where a row has several): what became of it.",
    (
        VERSION,
        SOURCE_FILE,
        SOURCE_SHEET,
        SET_ASIDE["source_row"],
        PLANT.nullable(),
        MONTH.nullable(),
        replace(
            SET_ASIDE["status"],
            description="counted, not_yet_counted, held_back, skipped, withdrawn, replaced, duplicate, superseded "
            "or conflict.",
        ),
        text("reason", "Why it was skipped or held back.", optional=True),
    ),
    is_view=True,
)
