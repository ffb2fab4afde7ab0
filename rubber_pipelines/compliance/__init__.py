"""Limits, headroom, potential to emit and Australian thresholds."""
