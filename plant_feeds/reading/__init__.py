"""The one reader of feeds and registry alike: bytes, to sheets, to typed columns."""
