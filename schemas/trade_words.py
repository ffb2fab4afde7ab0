"""The trade's words for the registry's choices. Feeds are not read by these: a label is not a declaration."""

import difflib
import re
from collections.abc import Callable, Mapping
from contextlib import suppress

from schemas.problems import Problem, quoted
from schemas.processes import PROCESSES, Process, find_process
from schemas.text import name_key

# Numbers and words that tell one machine from another of its kind.
_FILLER = re.compile(
    r"\b(?:[a-z]?\d+[a-z]?|no|nr|rubber|line|lines|machine|machines|unit|units|station|stations|operation|"
    r"operations|process|area|room)\b"
)
_MIXER = "(internal|banbury|intermeshing|tangential)?(mix|mixing|mixer|banbury|banburie|intermix|kneader|compounding)"
_GRINDER = "(grind|grinder|grinding|buff|buffer|buffing)"
_CURE = "(cure|curing|vulcanizing|vulcanization)"
_SOLVENTS = (
    "solvent|cement|adhesive|glue|bondingagent|primer|paint|coating|ink|thinner|cleaner|degreaser|moldrelease|"
    "releaseagent|greentirespray"
)
_PROCESSES = {
    ("mixing", None): _MIXER,
    ("mixing", "non_productive"): f"(masterbatch|master|nonproductive){_MIXER}",
    ("mixing", "productive"): f"(final|productive){_MIXER}",
    ("milling", None): "(warmup|warming|breakdown|feed|strip|sheetoff|batchoff|drop|open)?(two)?(roll)?(mill|milling)",
    ("extrusion", None): "(coldfeed|hotfeed|tread|sidewall|hose|profile|duplex|triplex)?(extruder|extrusion|tuber)",
    ("calendering", None): "(fabric|wire|steel|gum|innerliner)?(three|four)?(roll)?cal[ae]nd[ae]r(ing)?",
    ("platen_press_curing", None): f"platen(press|presse)?(mold)?{_CURE}?",
    ("hot_air_curing", None): f"hotair{_CURE}?(oven|tunnel)?{_CURE}?",
    ("autoclave_curing", None): f"autoclave{_CURE}?",
    ("tire_curing", None): f"tire({_CURE}(press|presse)?|(press|presse){_CURE}?)",
    ("grinding", None): _GRINDER,
    ("grinding", "belt"): f"v?belt{_GRINDER}",
    ("grinding", "carcass"): f"carcass{_GRINDER}",
    ("grinding", "sidewall"): f"(white)?(sidewall|whitewall){_GRINDER}",
    ("grinding", "force"): f"(force|uniformity){_GRINDER}",
    ("solvent_use", None): f"(undertread|treadend|bead|sidewall)?({_SOLVENTS}|cementing|cementer|painting|degreasing)"
    "(use|usage|application|applicator|booth|spray|spraybooth|cleaning|dip)?|partswasher",
    ("open_molding", None): "openmold(ing)?",
    ("natural_gas_combustion", None): "((natural|nat)?gas|ng)?(fired)?(steam)?boiler|"
    "((natural|nat)?gas|ng)(fired)?(combustion|heater|burner)?",
}
_OTHER = "other, with a factor of your own (set-up sheet factors)"
_MANUAL = "the Rubber Manufacturers Association's 1995 application manual"
_CHOICES = {
    r"\b(oil|diesel|propane|lpg|coal|wood|biomass)\b.*(boiler|heater|burner|fired)": "Only natural gas has "
    f"combustion factors here. Write {_OTHER}.",
    r"injection|compression": "Write platen_press_curing if it molds rubber: "
    f"{_MANUAL}, section 3.7, applies that factor to injection and other compression molding. For plastics, write "
    f"{_OTHER}. open_molding is only for fiberglass resin and gel coat.",
    r"salt ?bath|microwave|\buhf\b|\blcm\b|fluid\w* bed|rotocure|continuous|\bcv\b": "The published rubber factors "
    "cover curing in a platen press, a tire press, an autoclave and hot air, and name no other way. Write "
    f"{_OTHER}, or the process that your permit takes for it.",
    r"\bmold": "Write platen_press_curing for rubber that is cured in molds under pressure (the NPI rubber manual of "
    f"2002, section 3.6.2.1), tire_curing for tires, open_molding for fiberglass resin and gel coat, or {_OTHER}.",
    r"oven|dryer": "Write hot_air_curing if it cures rubber, solvent_use if it dries a cement or a coating, or "
    "natural_gas_combustion for its burner. One that does two of these takes two units.",
    r"\bcur(e|ing)|vulcaniz|\bpress": "Write tire_curing (tire presses), platen_press_curing (other molded goods), "
    f"autoclave_curing (steam under pressure) or hot_air_curing (ovens). Each has its own factors in {_MANUAL}, "
    "sections 3.5 to 3.8.",
    r"retread": "Write grinding, with the variant carcass for buffing used tires or retread for the buffing of "
    f"new tread. They have different factors in {_MANUAL}, sections 3.9.2 and 3.9.3.",
    r"lay ?up|spray ?up|chop|gel ?coat|filament|laminat|fiberglass": "For resin or gel coat in an open mold, write "
    f"open_molding, and as the variant one of {', '.join(PROCESSES['open_molding'].variants)}.",
    r"build|assembl|splic|cutt|trim|inspect|wind": "No published factor here covers it. Write solvent_use for the "
    f"cement or solvent that it uses, count if it only counts pieces, or {_OTHER}.",
    r"spray|booth|\bdip": "Write solvent_use for a cement, paint or release agent, or open_molding for fiberglass "
    "resin and gel coat.",
}
_VARIANTS = {
    "non_productive": "masterbatch|master|nonprod",
    "productive": "final|finalmix|finalpass",
    "combined": "both|masterbatchandfinal|masterandfinal",
    "steam_contact": "(direct|open|live|contact)steam|directcontact|contact",
    "non_contact": "indirect|indirectsteam|noncontactsteam|jacketed",
    "original_equipment": "oe|oem",
    "high_performance": "hp|uhp",
    "replacement": "aftermarket",
    "belt": "vbelt",
    "sidewall": "whitesidewall|whitewall|wsw",
    "force": "uniformity|forcegrinder",
    "manual": "hand|handlayup|manuallayup",
    "filament": "filamentwinding",
}
_KINDS = {
    "rubber": "(rubber)?(compound|stock)|rubber|elastomer|masterbatch",
    "tire": "(green|cured|passenger|truck)?tire",
    "solvent": f"(rubber|solventbased|waterbased)?({_SOLVENTS})",
    "waste": "(waste|spent|reclaimed|recovered)solvent|solventwaste|hazardouswaste|hazwaste",
    "resin": "(polyester|vinylester|laminating)resin",
    "fuel": "(natural|nat)gas",
}


def _words(text: str) -> str:
    text = " ".join(re.findall(r"[^\W_]+", text[:200].casefold()))
    return text.replace("tyre", "tire").replace("mould", "mold").replace("vulcanis", "vulcaniz")


def _among(forms: Mapping[str, str]) -> Callable[[str], str | None]:
    def find(text: str) -> str | None:
        key = name_key(_words(text))
        return next((choice for choice, form in forms.items() if re.fullmatch(f"(?:{form})s?", key)), None)

    return find


kind_in = _among(_KINDS)
tire_class_in = _among({name: _VARIANTS[name] for name in PROCESSES["tire_curing"].variants})
control_class_in = _among(
    {"particulate": "dust|particulate|particle", "organic": "organic|organicvapou?r|vocs?(and)?(organic)?hap"}
)
statistic_in = _among({"mean": "average|avg", "maximum": "max|highest|worstcase"})
alias_kind_in = _among({"unit_of_measure": "uom|measure", "column": "header|heading", "unit": "emissionunit|machine"})


def process_in(text: str) -> tuple[Process, str | None]:
    """The process, and the variant if the words give one. Words that leave a choice are refused with the choices."""
    with suppress(Problem):
        return find_process(text), None
    words = _words(text)
    key = name_key(_FILLER.sub("", words))
    for (name, variant), form in _PROCESSES.items():
        if re.fullmatch(f"(?:{form})s?", key):
            return PROCESSES[name], variant
    for form, advice in _CHOICES.items():
        if re.search(form, words):
            raise Problem("unknown_process", f"{quoted(text)} needs a choice. {advice}")
    # Only a slip of the keys: a process with a like name has unlike factors.
    near = "".join(f" Did you mean {quoted(each)}?" for each in difflib.get_close_matches(words, PROCESSES, 1, 0.8))
    raise Problem(
        "unknown_process",
        f"{quoted(text)} is not a process.{near} Use one of {', '.join(PROCESSES)}. If none fits, write {_OTHER}.",
    )


def variant_in(process: Process, text: str | None) -> str | None:
    own = _among({name: form for name, form in _VARIANTS.items() if name in process.variants})
    return process.variant_named((text and own(text)) or text)
