"""The script that a user would write instead: read, merge, group, roll. No validation, limits or history."""

import sys
from pathlib import Path

import pandas as pd

folder, data = Path(sys.argv[1]), Path(__file__).parents[1] / "factor_assets" / "data"
feeds = pd.concat([pd.read_csv(path) for path in sorted(folder.glob("feeds/*/*.csv"))])
units = pd.read_csv(folder / "registry" / "units.csv").fillna({"variant": ""})
controls = pd.read_csv(folder / "registry" / "controls.csv")
pollutants = pd.read_csv(data / "pollutants.csv")
pollutants["is_hap"] &= pollutants["hap_last_month"].isna()
factors = pd.read_csv(data / "npi_2002.csv").fillna({"variant": "", "kg_per_kg": 0})
factors.loc[factors["after_control_pct"].notna(), "kg_per_kg"] = 1.0
factors = factors.merge(pollutants, left_on="pollutant", right_on="pollutant_id")

units["adjustment"] = units["variant"].map({"non_productive": 0.9, "productive": 0.1, "steam_contact": 0.83}).fillna(1)
units.loc[~units["process"].isin(["tire_curing", "grinding"]), "variant"] = ""
feeds["kg"] = feeds["quantity"] * feeds["unit"].map({"lb": 0.45359237, "kg": 1})

lines = feeds.merge(units, on=["plant_id", "unit_id"]).merge(
    factors[["process", "variant", "pollutant", "kg_per_kg", "is_hap", "control_class"]], on=["process", "variant"]
)
lines = lines.merge(
    controls[["plant_id", "unit_id", "target", "efficiency_pct"]].rename(columns={"target": "control_class"}),
    how="left",
    on=["plant_id", "unit_id", "control_class"],
)
removed = lines["capture_pct"] / 100 * lines["efficiency_pct"].fillna(0) / 100
lines["emitted_kg"] = lines["kg"] * lines["kg_per_kg"] * lines["adjustment"] * (1 - removed)

monthly = lines.groupby(["plant_id", "month", "pollutant"])["emitted_kg"].sum().unstack()
monthly["HAP"] = monthly[monthly.columns.intersection(pollutants.loc[pollutants["is_hap"], "pollutant_id"])].sum(axis=1)
rolling = monthly.groupby("plant_id").transform(lambda plant: plant.rolling(12, min_periods=1).sum())
rolling.to_csv(folder / "plain_pandas.csv")
