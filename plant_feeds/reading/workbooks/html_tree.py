"""A web page as lines of text and tables, whatever tags it leaves unclosed."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from plant_feeds.reading import limits
from plant_feeds.reading.workbooks.cell_formats import Run

_BREAKS = {"br", "p", "div", "li", "hr", "caption", "center", "pre", *(f"h{level}" for level in range(1, 7))}
_EMPTY = {"br", "hr", "img", "meta", "link", "input", "col", "wbr"}
_UNSEEN = {"script", "style", "title", "xml", "noframes", "select", "comment"}
_DECLARATION = re.compile(r"""([\w-]+)\s*:\s*((?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|[^;])*)""")
_DEEPEST = 100

Settings = dict[str, str]
"""An element's attributes and its CSS properties."""


@dataclass(slots=True)
class Box:
    """A cell, or the page itself."""

    settings: Settings
    content: "list[Run | Table]" = field(default_factory=list)
    comment: str = ""


@dataclass(slots=True)
class Table:
    rows: list[tuple[Settings, list[Box]]] = field(default_factory=list)
    is_row_open: bool = False
    cell: Box | None = None


def is_struck(settings: Settings) -> bool:
    decoration = settings.get("text-decoration", "") + settings.get("text-decoration-line", "")
    return "line-through" in decoration or settings.get("text-line-through", "none") != "none"


def _is_hidden(settings: Settings) -> bool:
    return settings.get("display") == "none" or "hidden" in settings


def _properties(css: str) -> Settings:
    return {name.lower(): value.strip() for name, value in _DECLARATION.findall(css[:5000])}


class Page(HTMLParser):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.body = Box({})
        self.open_tables: list[Table] = []
        self._classes: dict[str, Settings] = {}
        self._fonts: list[tuple[str, Run]] = []
        self._unseen: str | None = None
        self._cells = 0
        self.feed(text)
        self.close()

    def _settings(self, attributes: list[tuple[str, str | None]]) -> Settings:
        own = {name: value or "" for name, value in attributes}
        if "class" not in own and "style" not in own:
            return own
        inherited = (self._classes.get(name, {}) for name in own.get("class", "").split())
        return (
            own | {key: value for each in inherited for key, value in each.items()} | _properties(own.get("style", ""))
        )

    def _add(self, run: Run) -> None:
        if not self.open_tables:
            self.body.content.append(run)
        elif cell := self.open_tables[-1].cell:
            cell.content.append(run)
        elif run.text.strip() or run.text == "\n":  # a caption, or stray text, is shown above its table
            around = next((each.cell for each in self.open_tables[::-1] if each.cell), self.body)
            around.content.insert(len(around.content) - 1, run)

    def _start_table(self) -> None:
        while self.open_tables and not self.open_tables[-1].cell:
            self.open_tables.pop()
        if len(self.open_tables) > _DEEPEST:
            raise ValueError("tables nested too deep")
        around = self.open_tables[-1].cell if self.open_tables else None
        self.open_tables.append(Table())
        (around or self.body).content.append(self.open_tables[-1])

    def _start_in_table(self, tag: str, settings: Settings) -> None:
        if not self.open_tables:
            self._start_table()
        table = self.open_tables[-1]
        self._fonts.clear()
        self._cells += 1
        if self._cells > limits.CELLS + limits.ROWS:
            raise limits.too_large(f"The file has more than {limits.CELLS:,} cells.")
        if tag == "tr" or not table.is_row_open:
            table.rows.append((settings if tag == "tr" else {}, []))
            table.is_row_open, table.cell = True, None
        if tag != "tr":
            table.cell = Box(settings)
            table.rows[-1][1].append(table.cell)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._unseen and tag not in ("body", "table"):
            return
        self._unseen = tag if tag in _UNSEEN else None
        settings = self._settings(attrs)
        if tag == "table":
            self._start_table()
        elif tag in ("tr", "td", "th"):
            self._start_in_table(tag, settings)
        elif tag in _BREAKS:
            self._add(Run("\n"))
        if tag not in _EMPTY and tag not in ("table", "tr", "td", "th") and len(self._fonts) < _DEEPEST:
            font = self._fonts[-1][1] if self._fonts else Run("")
            font = font._replace(is_struck=True) if tag in ("s", "strike", "del") or is_struck(settings) else font
            font = font._replace(is_raised=True) if tag == "sup" else font
            # Text hidden inside a cell is a sort key or a comment's marker, and would run into the figure.
            is_inline = tag in ("span", "a", "font") and bool(self.open_tables)
            self._fonts.append((tag, font._replace(text="hidden") if is_inline and _is_hidden(settings) else font))

    def handle_endtag(self, tag: str) -> None:
        if self._unseen and tag != self._unseen:
            return
        self._unseen = None
        if tag in ("body", "html") or (tag == "table" and self.open_tables):
            del self.open_tables[-1 if tag == "table" else 0 :]
        elif tag in ("td", "th", "tr") and self.open_tables:
            self.open_tables[-1].cell = None
            self.open_tables[-1].is_row_open &= tag != "tr"
            self._fonts.clear()
        elif tag in _BREAKS:
            self._add(Run("\n"))
        if places := [index for index, (name, _) in enumerate(self._fonts) if name == tag]:
            del self._fonts[places[-1] :]

    def handle_data(self, data: str) -> None:
        font = self._fonts[-1][1] if self._fonts else Run("")
        if self._unseen == "style":
            for selectors, _, css in (rule.rpartition("{") for rule in data.split("}")):
                for name in re.findall(r"\.([\w-]+)\s*(?=,|$)", selectors):
                    self._classes.setdefault(name, {}).update(_properties(css))
        elif self._unseen == "comment" and self.open_tables and (cell := self.open_tables[-1].cell):
            cell.comment += data
        elif not self._unseen and not font.text:
            self._add(font._replace(text=re.sub(r"[ \t\r\n]+", " ", data)))
