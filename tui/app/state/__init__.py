"""What the app knows and works out, apart from how it is drawn."""
