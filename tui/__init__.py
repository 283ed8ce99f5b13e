"""The `fn-tui` command and its Textual app. No science lives here."""
