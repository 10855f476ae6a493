"""One file a question: each joins `orbit` and `phy` and returns labelled data."""
