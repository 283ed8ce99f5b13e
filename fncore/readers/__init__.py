"""Networks and recordings, read from files as people save them."""
