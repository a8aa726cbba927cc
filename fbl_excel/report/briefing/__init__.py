"""The Briefing: one page for whoever decides, with no solver's words and no settings on it."""
