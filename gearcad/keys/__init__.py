"""What the keys of a design may hold, and how a design is refused. No kind of drive is known here."""
