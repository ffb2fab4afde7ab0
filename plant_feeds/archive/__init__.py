"""The archive: every input version by hash, and a ledger of what happened when."""
