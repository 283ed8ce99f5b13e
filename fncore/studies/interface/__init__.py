"""What a study is, and all that the layers above may know of one."""
