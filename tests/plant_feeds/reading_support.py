import io
from collections import Counter
from datetime import date

import openpyxl

from factor_assets.library import SHIPPED_SETS, Library
from plant_feeds.feeds.feed_file import FeedReader
from plant_feeds.registry.loading import load_registry

TABLES = {
    "plants": "plant_id,name,country,first_month\n007,Akron,US,2024-01\nAU1,Perth,AU,2024-01\nDE1,Köln,DE,2024-01\n",
    "units": "plant_id,unit_id,process,variant,last_month\n007,MIX-1,mixing,,\n007,01,milling,,\n"
    "007,OLD,milling,,2025-03\n"
    "007,BELT,grinding,belt,\nAU1,MIX-1,mixing,,\nDE1,MIX-1,mixing,,\nDE1,Смеситель,extrusion,,\n",
    "materials": "material_id,kind\nTREAD,rubber\nPCR,tire\nGLUE,solvent\n",
    "aliases": "kind,alias,means,plant_id\ncolumn,Menge,quantity,\nplant,Werk 7,007,\nunit,Banbury,MIX-1,007\n"
    "file,akron/*,007,\nunit_of_measure,tonelada,tonne,\n",
}


def registry(**tables):
    files = {f"registry/{name}.csv": text.encode() for name, text in tables.items()}
    return load_registry(files, Library().pollutants, SHIPPED_SETS)


REGISTRY = registry(**TABLES)


def read(content, name="feeds/f.csv", known=REGISTRY):
    return FeedReader(known).read(name, content.encode() if isinstance(content, str) else content, date(2025, 6, 10))


def quantities(file):
    totals = Counter()
    for _, columns in file.rows:
        for plant, month, unit, quantity, measure in zip(
            *(columns[name] for name in ("plant_id", "month", "unit_id", "quantity", "unit")), strict=True
        ):
            totals[plant, f"{month:%Y-%m}", unit, measure] += quantity
    return dict(totals)


def errors(file):
    return [(each.code, each.source_row) for each in file.findings if each.is_error]


def warnings(file):
    return {each.code for each in file.findings if not each.is_error}


def xlsx(*sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
