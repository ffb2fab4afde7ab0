# ruff: noqa: RUF001
"""What the words on a plant's sheet mean. A word that is not here explains nothing, and may lead to a question."""

from enum import Enum

from plant_feeds.layout.labels.tokens import phrases
from schemas.processes import GAS_COMBUSTION


class Marker(Enum):
    """Hashed by identity, since Enum's own hash runs in Python, and every figure has sets of these."""

    __hash__ = object.__hash__


class Role(Marker):
    """What a figure is, other than a month's throughput. The value is the reason that is recorded for it."""

    EMISSION = "a calculated emission"
    MONEY = "money"
    PLAN = "a plan, target or limit"
    PRIOR = "an earlier period, shown for comparison"
    TO_DATE = "a total over several months"
    AVERAGE = "an average or extreme"
    CHANGE = "a difference between other figures"
    TIME = "hours or days"
    RATE = "a rate, share or factor"
    SCRAP = "scrap or waste"
    STOCK = "stock or shipments"
    READING = "a meter reading"
    OTHER = "something other than rubber, solvent or gas"
    VOID = "cancelled"
    SAMPLE = "a template, example or look-up list"
    OUTDATED = "an outdated copy"
    TOTAL = "a total"
    PURCHASE = "a purchase"
    MONTH_TO_DATE = "the month to date"
    EACH = "the weight or size of one piece"
    MULTIPLIER = "a multiplier"
    DEDUCTION = "an amount that was returned"
    PER_DAY = "an amount for one day"
    BATCHES = "a count of batches or containers"


class Hint(Marker):
    QUANTITY = "says that the figure is a throughput"
    VAGUE = "may head a throughput, or money"
    WEIGHT = "may head a throughput, or the weight of one piece"
    ACTUAL = "says that the figure really happened"
    BOTH = "joins two subjects in a title"
    POLLUTANT = "names a pollutant"
    FILLER = "says nothing"


NEVER_THROUGHPUT = tuple(Role)[: tuple(Role).index(Role.TOTAL)]
"""The other roles need the figures round them to be judged."""

_PIECES = "tire, tyre, piece, pc, part, unit, batch, drum, tote, pail, bag, container, each, ea, item, can, bale, load"
_PER_PIECE = ", ".join(f"per {each}, /{each}" for each in _PIECES.split(", "))
_PIECE_WEIGHT = ", ".join(
    f"{piece} {weight}"
    for piece in ("batch", "unit", "piece", "part", "tire", "tyre", "green tire", "drum", "container", "pack", "charge")
    for weight in ("wt", "wgt", "weight")
)

MEANINGS: dict[tuple[str, ...], Role | Hint] = phrases(
    [
        (Hint.POLLUTANT, "voc, vocs, hap, haps, pm, pm10, pm2.5, nox, sox, so2, co2, co2e, ghg, particulate, tpy, cov"),
        (Role.EMISSION, "emissions, emission, emitted, emis, pte, emisiones, emissionen, emissoes, emissioni, 排出量"),
        (
            Role.MONEY,
            "$, €, £, ¥, usd, eur, gbp, cad, aud, mxn, brl, jpy, pln, cny, dollars, cost, costs, price, revenue, "
            "sales, charges, tax, fee, fees, spend, amount due, total due, balance due, paid, payment, in lc, "
            "loc cur, local currency, bill amount, invoice amount, billed amount, ext amt, preis, kosten, betrag, "
            "costo, coste, precio, importe, prix, cout, montant, custo, preco, prezzo, koszt, cena, 金額, 単価, 金额, "
            "单价",
        ),
        (
            Role.PLAN,
            "budget, budgeted, bud, plan, planned, target, goal, forecast, fcst, projected, projection, scheduled, "
            "nominated, nomination, setpoint, set point, nominal, sched, schedule, aop, outlook, capacity, rated, "
            "limit, limits, allowable, allowed, permitted, threshold, headroom, remaining, ordered, order qty, "
            "order quantity, required, standard, std, theoretical, soll, ziel, meta, objetivo, presupuesto, "
            "programado, objectif, prevu, previsto, planejado, obiettivo, 計画, 予算, 目標, 计划",
        ),
        (
            Role.PRIOR,
            "last month, prior month, previous month, prev month, prior mo, prev mo, last mo, last year, prior year, "
            "previous year, prev year, prior yr, prev yr, last yr, year ago, prior period, previous period, py, ly, "
            "vorjahr, vormonat, ano anterior, mes anterior, annee precedente, mois precedent, anno precedente, 前年, "
            "前月, 去年, 上月",
        ),
        (
            Role.TO_DATE,
            "ytd, y-t-d, year to date, to date, fytd, qtd, cumulative, cum, cumul, running total, rolling, 12 month, "
            "since, so far, "
            "12 months, 12 mo, 12 mos, twelve month, r12, ttm, ltm, kumuliert, acumulado, acum, cumule, progressivo, "
            "narastajaco, 累計, 累计",
        ),
        (Role.MONTH_TO_DATE, "mtd, m-t-d, month to date"),
        (
            Role.AVERAGE,
            "typical, average, avg, ave, mean, median, max, maximum, minimum, peak, highest, lowest, std dev, "
            "durchschnitt, mittelwert, promedio, moyenne, media, srednia, 平均",
        ),
        (
            Role.CHANGE,
            "fav, unfav, favorable, unfavorable, favourable, better/worse, "
            "imbalance, variance, var, difference, diff, delta, change, chg, over/under, +/-, abweichung, ecart, 差異",
        ),
        (
            Role.TIME,
            "hours, hour, hrs, hr, minutes, mins, min, downtime, uptime, runtime, run time, cycle time, cure time, "
            "down time, days, workdays, shifts, stunden, betriebsstunden, laufzeit, tage, arbeitstage, horas, dias, "
            "heures, jours, ore, godziny, uren, 時間, 小时, 工时",
        ),
        (
            Role.RATE,
            "%, pct, percent, percentage, rate, factor, factors, ef, density, specific gravity, sg, content, "
            "efficiency, eff, oee, utilization, ratio, speed, heat value, heating value, hhv, brennwert, faktor, "
            "anteil, taux, tasa, 率",
        ),
        (
            Role.SCRAP,
            "scrap, scrapped, reject, rejects, rejected, waste, defect, defects, defective, flash, trim, ausschuss, "
            "abfall, merma, desperdicio, rechazo, rebut, rebuts, dechets, refugo, sucata, scarto, scarti, odpad, "
            "perda, perdas, "
            "blem, blems, blemished, seconds, off spec, nonconforming, braki, afval, 不良, 废品",
        ),
        (
            Role.STOCK,
            "opening, closing, beginning, begin, beg, ending, end inv, start inv, inventory, inv, stock, on hand, "
            "balance, shipped, shipments, sold, wip, reorder, bestand, anfangsbestand, endbestand, inventario, "
            "existencia, estoque, giacenza, 在庫, 库存",
        ),
        (Role.PURCHASE, "purchased, purchases, received, receipts, recd, rcvd, delivered, deliveries, bought, zugang"),
        (
            Role.READING,
            "reading, readings, read, totalizer, counter, meter start, meter end, start meter, end meter, "
            "zahlerstand, lectura, leitura, lettura, releve, 指針",
        ),
        (
            Role.OTHER,
            "trash, landfill, recycling, recycled, cardboard, manpower, labor, labour, person, persons, people, "
            "workers, staff, propane, diesel, nitrogen, compressed air, electricity, electric, power, kw, demand, "
            "water, sewer, wastewater, employees, headcount, injuries, recordables, incidents, temperature, temp, "
            "degree days, hdd, cdd, pressure, psi, mooney, viscosity, durometer, hardness, rpm, strom, wasser, agua, "
            "electricidad, electricite, eau, 電力",
        ),
        (Role.VOID, "void, voided, cancelled, canceled, deleted, storniert, anulado, cancelado, annule"),
        (
            Role.SAMPLE,
            "template, example, sample, instructions, lookup, lookups, look up, lists, reference, specs, constants, "
            "blank form, vorlage, beispiel, plantilla, ejemplo, modele, exemple",
        ),
        (Role.OUTDATED, "old, superseded, obsolete, backup, copy of, do not use, draft"),
        (
            Role.TOTAL,
            "total, totals, tot, ttl, subtotal, subtotals, sub total, grand total, sum, overall, result, all, "
            "both, "
            "combined, plantwide, plant wide, summary, dashboard, recap, rollup, roll up, annual, yearly, full year, "
            "quarter, qtr, h1, h2, half year, q1, q2, q3, q4, summe, gesamt, gesamtergebnis, ergebnis, zwischensumme, "
            "totale, totaal, totales, totaux, suma, razem, celkem, summa, toplam, resumen, итого, 合計, 小計, 合计, "
            "总计, 計",
        ),
        (
            Role.EACH,
            f"{_PER_PIECE}, {_PIECE_WEIGHT}, batch size, container size, drum size, pack size, pack, wt each, wt ea, "
            "weight each, weight ea, wgt each, each weight",
        ),
        (
            Role.MULTIPLIER,
            "multiplier, mult, conversion factor, conv factor, correction factor, pressure factor, scale factor, "
            "scale, rubber %, % rubber, rubber content, rubber share, share, allocation, ownership, meter constant, "
            "meter factor, conversion, multiplikator",
        ),
        (Role.DEDUCTION, "returned, returns, sent back, unopened, recovered, reclaimed, tare, credited"),
        (Role.PER_DAY, "per day, /day, a day"),
        (Role.BATCHES, "batches, batch count, loads, cycles, heats, drops, cures, rolls, chargen, lotes, batidas"),
        (
            Hint.QUANTITY,
            "quantity, qty, q'ty, quant, throughput, thruput, production, produced, prod, processed, output, usage, "
            "used, use, consumption, consumed, yield, issued, dispensed, applied, burned, burnt, billed, volume, "
            "labor qty, labour qty, produzida, produzido, producida, prodotta, "
            "made, good, net, gross, menge, durchsatz, verbrauch, produktion, gutmenge, cantidad, consumo, "
            "produccion, producido, quantite, consommation, quantidade, producao, quantita, produzione, ilosc, "
            "zuzycie, produkcja, hoeveelheid, verbruik, mnozstvi, vyroba, 数量, 生産量, 使用量, 产量, 用量",
        ),
        (Hint.VAGUE, "amount, amt, value, wert, valor"),
        (Hint.WEIGHT, "weight, wt, wgt, scale weight, scale wt, mass, gewicht, peso, poids, waga, 重量"),
        (
            Hint.ACTUAL,
            "actual, actuals, act, this month, current month, this period, current period, this year, current year, "
            "cy, posted, confirmed, completed, complete, closed, released, final, ok, pass, passed, approved, ist, "
            "real, reel, realise, realizado, 実績, 实际",
        ),
        (Hint.BOTH, "and, &, vs, versus, v, with, +, /, und, y, et, e"),
        (
            Hint.FILLER,
            "of, in, the, for, by, at, to, on, per, a, from, de, del, la, en, da, do, di, du, im, von, #, no, nr, "
            "num, number, rubber, compound, compounds, material, materials, figures, values, data, monthly, month, "
            "mo, daily, report, log, sheet, tracking, tracker, record, records, form, plant, facility, site, works, "
            "factory, werk, planta, usine, dept, department, area, room, line, lines, machine, machines, unit, units, "
            "equipment, process, natural, nat, row labels, column labels, sum of, somme de, summe von, suma de, "
            "all figures, all quantities, all weights, all values, all amounts, quantities, weights, are, is, mon, "
            "tue, tues, wed, thu, thur, thurs, fri, sat, sun, continued, cont, contd, cont'd, gummi, kautschuk, hule, "
            "caucho, caoutchouc, borracha, gomma",
        ),
    ]
)

_CURING = ("platen_press_curing", "tire_curing", "autoclave_curing", "hot_air_curing")
PROCESS_WORDS: dict[tuple[str, ...], tuple[str, ...]] = phrases(
    [
        (
            ("mixing",),
            "mixing, mixer, mixers, mixed, mix, banbury, banburys, banburies, compounding, intermix, kneader, "
            "mischer, innenmischer, mischerei, mischen, kneter, mezclado, mezclador, mezcladora, melangeur, "
            "melangeage, misturador, mistura, mescolatore, mikser, 混練, 密炼",
        ),
        (("milling",), "milling, mill, mills, milled, walzwerk, molino, molinos, moinho, walcarka, 开炼"),
        (
            ("extrusion",),
            "extrusion, extruder, extruders, extruded, extruding, tuber, extrusora, extrudeuse, estrusore, "
            "estrusione, extrusao, wytlaczarka, 押出, 挤出",
        ),
        (
            ("calendering",),
            "calendering, calender, calenders, calendered, calendaring, kalander, calandra, calandre, calandria, "
            "calandrado, calandrage, カレンダー, 压延",
        ),
        (
            _CURING,
            "curing, cure, cured, vulcanizing, vulcanized, vulcanization, vulkanisation, vulcanizado, vulcanizacion, "
            "vulcanisation, vulcanizacao, 加硫, 硫化",
        ),
        (_CURING[:2], "press, presses, pressed, presse, pressen, prensa, prensas, pressa"),
        (_CURING[:1], "platen, molded, molding, moulded, moulding"),
        (_CURING[1:2], "tire curing, tyre curing, tire cure, tire press, tire presses"),
        (_CURING[2:3], "autoclave, autoclaves, autoclaved, vulcanizer, autoklav"),
        (_CURING[3:], "hot air, oven, ovens"),
        (("grinding",), "grinding, grinder, grinders, buffing, buffer, buffed"),
        (
            ("solvent_use",),
            "solvent, solvents, cement, cements, cementing, adhesive, adhesives, primer, coating, coatings, "
            "losemittel, losungsmittel, solvente, solventes, solvant, adhesivo, 溶剤",
        ),
        ((GAS_COMBUSTION,), "gas, boiler, boilers, erdgas, gaz, kessel, caldera, chaudiere, ガス, 天然气"),
        (("open_molding",), "resin, gelcoat, gel coat, layup, lay up, open molding"),
    ]
)

FIELDS: dict[tuple[str, ...], str] = phrases(
    [
        ("plant", "plant, plnt, site, facility, factory, werk, standort, planta, usine, stabilimento, 工場, 工厂"),
        (
            "unit",
            "machine, equipment, equip, asset, work center, work centre, work ctr, workcenter, wc, resource, eu, "
            "emission unit, mixer, press, extruder, line, maschine, anlage, arbeitsplatz, maquina, equipo, linea, "
            "equipamento, macchina, maszyna, ligne, 設備, 设备",
        ),
        ("process", "process, operation, department, dept, area, prozess, proceso, processo, 工程"),
        (
            "material",
            "material, compound, cmpd, cpd, product, item, sku, recipe, formula, stock code, chemical, tire size, "
            "mischung, artikel, compuesto, producto, produit, produto, mescola, 品名",
        ),
        ("measure", "uom, u/m, um, eun, bun, me, unit of measure, units, einheit, unidad, unidade, unite, 単位, 单位"),
        ("year", "year, yr, fy, jahr, ano, annee, anno, rok, jaar, 年, 年度"),
        ("month", "month, mo, mth, period, per, monat, periode, mes, periodo, mois, mese, miesiac, maand, 月, 年月"),
        ("date", "date, dt, day, timestamp, datum, tag, fecha, dia, jour, giorno, 日付, 日期, 日"),
        ("part", "shift, crew, week, wk, schicht, kw, turno, semana, equipe, poste, zmiana"),
        ("note", "memo, memos, anything, problems, observations, explanation"),
        ("note", "note, notes, comment, comments, remark, remarks, bemerkung, observaciones, remarques, uwagi, 備考"),
        ("revision", "revision, rev, submission, submittal, resubmission"),
        (
            "kind",
            "type, typ, status, scenario, version, category, indicator, ind, movement, mvt, mvmt, bwa, bewegungsart, "
            "transaction, trans, txn, reason, flag, class, stage, pass, disposition, d/c, dr/cr, tipo",
        ),
        (
            "id",
            "id, no, nr, num, number, #, code, order, wo, job, lot, batch, doc, document, ticket, invoice, account, "
            "acct, meter, serial, seq, ref, part, po, page, permit, phone, zip, operator, user, by, name, supervisor, "
            "email, initials, customer, vendor, supplier, description, desc, time, size, mold, cost center, scc, "
            "auftrag, beleg, charge, orden, lote, bezeichnung",
        ),
    ]
)
"""Words in the header of a column of labels."""

ABOUT_THE_SHEET = phrases(
    [
        (
            True,
            "page, printed, print date, run date, run on, run time, run by, report date, generated, exported, "
            "created, prepared, submitted, signed, signature, approved, reviewed, checked, completed by, "
            "completed on, date completed, updated, revised, revision, rev, form no, issued, due, expires, effective, "
            "user, contact, timestamp, completion time, submit date, entered, phone, fax, email, address, permit no, "
            "permit number, permit #, account, saved, end of report, seite, 出力日, 作成日, 印刷日, 打印, stand, "
            "erstellt, gedruckt, pagina, impreso, elaboro, edite",
        )
    ]
)
"""A line with one of these says when or by whom the sheet was made, and not what it covers."""

NOTHING = ("n/a", "na", "n.a.", "tbd", "tba", "pending", "?", "??", "x", "null", "(blank)", "nd", "no data", ".")
ZERO = ("-", "--", "–", "—", "nil", "none", "idle", "down", "shutdown", "shut down", "off", "closed", "holiday")
