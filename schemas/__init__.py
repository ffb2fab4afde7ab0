"""Internal. Every table declared once, and the vocabulary that the other packages share."""
