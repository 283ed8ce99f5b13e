"""The Textual app. It only reads run folders and files requests."""
