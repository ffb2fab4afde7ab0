"""Figures that say again what others say."""
